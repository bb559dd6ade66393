import pLimit from 'p-limit';
import { logError } from '../core/log.ts';
import type { Engine } from './engine.ts';
import type { Orchestrations, Run } from './run.ts';
import { type StartRequest, startRun } from './start-gate.ts';

/**
 * A scheduled run. Its idempotency key names its due time, so a repeated start gets the same run.
 */
export interface DueRun {
  readonly logFields: Readonly<Record<string, string>>;
  /** Undefined if there turns out to be nothing to start. */
  request(): Promise<StartRequest | undefined> | StartRequest;
  /** Called only once the run is stored, so a crash loses no slot. */
  started?(run: Run): Promise<void>;
}

/** Says which of a workspace's runs are due. */
export interface Timetable<Services> {
  /** Begins the names of its log events. */
  readonly name: string;
  due(services: Services, workspace: string): Promise<DueRun[]>;
}

const WORKSPACES_AT_ONCE = 8;
const STARTS_AT_ONCE = 16;

/**
 * Only starts runs. It waits for none and calls no provider, so one tenant's trouble delays no
 * other. A run that cannot be started stays due.
 */
export async function startDueRuns<Services extends Engine>(
  services: Services,
  orchestrations: Orchestrations,
  timetable: Timetable<Services>,
): Promise<void> {
  const start = async (workspace: string, due: DueRun): Promise<void> => {
    try {
      const request = await due.request();
      if (!request) return;
      const { run } = await startRun(services, orchestrations, request);
      await due.started?.(run);
    } catch (error) {
      logError(`${timetable.name}.start_failed`, error, { workspace, ...due.logFields });
    }
  };
  await pLimit(WORKSPACES_AT_ONCE).map(await services.workspaces.slugs(), async (workspace) => {
    try {
      const due = await timetable.due(services, workspace);
      await pLimit(STARTS_AT_ONCE).map(due, (one) => start(workspace, one));
    } catch (error) {
      logError(`${timetable.name}.read_failed`, error, { workspace });
    }
  });
}
