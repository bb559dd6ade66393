import pLimit from 'p-limit';
import { PLATFORM_WORKSPACE } from '../core/access/workspace-store.ts';
import { logError } from '../core/log.ts';
import { endRun } from './end-run.ts';
import type { Engine } from './engine.ts';
import type { Orchestrations, Run } from './run.ts';

async function sweep(services: Engine, orchestrations: Orchestrations, listed: Run): Promise<void> {
  if ((await orchestrations.stateOf(listed.id)) === 'live') return;
  const run = await services.runs.get(listed);
  // Asked again, because a late start can have got the run going since the first answer.
  const state = await orchestrations.stateOf(listed.id);
  if (state === 'live') return;
  if (state === 'absent' && run.status === 'queued') return orchestrations.start(run);
  await endRun(services, run, { outcome: 'failed', reason: 'operation_interrupted' });
}

/** Starts runs whose orchestration never began, and fails those whose orchestration is gone. */
export async function sweepRuns(services: Engine, orchestrations: Orchestrations): Promise<void> {
  const createdBefore = Date.now() - services.settings.TENANTOPS_SWEEP_AFTER_MS;
  for (const workspace of [PLATFORM_WORKSPACE, ...(await services.workspaces.slugs())]) {
    const active = await services.runs.active(workspace).catch((error: unknown) => {
      logError('run.sweep_failed', error, { workspace });
      return [];
    });
    const due = active.filter((run) => Date.parse(run.created_at) <= createdBefore);
    await pLimit(8).map(due, (run) =>
      sweep(services, orchestrations, run).catch((error: unknown) => {
        logError('run.sweep_failed', error, { run_id: run.id });
      }),
    );
  }
}
