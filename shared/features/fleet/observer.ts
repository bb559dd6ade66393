/** Keeps each tenant's summary in step with its runs and backups. */
import type { Backup } from '../backups/backup.ts';
import { now } from '../../core/ids.ts';
import { stableStringify, textOf } from '../../core/json.ts';
import type { RunObserver } from '../../runs/end-run.ts';
import type { Run } from '../../runs/run.ts';
import type { Services } from '../../app.ts';
import { driftOf, noteListings } from '../policies/drift.ts';
import {
  type LastBackup,
  type OpenProblem,
  type RunNote,
  Summaries,
  type Summary,
} from './summaries.ts';

const MAX_OPEN_PROBLEMS = 5;
const MAX_MESSAGE_LENGTH = 300;

function lastBackupOf(backup: Backup): LastBackup {
  const { id, run_id, complete, item_count, collections, created_at } = backup;
  return { id, run_id, complete, item_count, collection_count: collections.length, created_at };
}

function noteOf(run: Run): RunNote {
  return {
    run_id: run.id,
    type: run.type,
    connection_id: run.context.provider_connection_id,
    outcome: run.outcome,
    reason_code: run.reason_code,
    message: run.message?.slice(0, MAX_MESSAGE_LENGTH) ?? null,
    next_steps: run.next_steps,
    completed_at: run.completed_at ?? now(),
  };
}

/** Undefined stands for all of them. */
function collectionsOf({ parameters }: Run): string[] | undefined {
  return Array.isArray(parameters.collections)
    ? parameters.collections.filter((collection) => typeof collection === 'string')
    : undefined;
}

/** A run over a few collections says nothing of a problem with the others. */
function withProblems(summary: Summary, run: Run): Summary {
  const collections = collectionsOf(run);
  const isRedone = (problem: OpenProblem): boolean =>
    problem.type === run.type &&
    (!collections || problem.collections?.every((one) => collections.includes(one)) === true);
  const others = summary.open_problems.filter((problem) => !isRedone(problem));
  if (run.outcome === 'succeeded') return { ...summary, open_problems: others };
  const note = noteOf(run);
  const open_problems = [{ ...note, collections }, ...others].slice(0, MAX_OPEN_PROBLEMS);
  return { ...summary, last_problem: note, open_problems };
}

/** What a sync changes in the summary. Nothing, for any other run. */
async function newsOfSync(services: Services, run: Run): Promise<Partial<Summary>> {
  const { result, outcome } = run;
  if (run.type !== 'policy.sync' || !result || outcome === 'failed') return {};
  const [baseline, drift] = await Promise.all([
    noteListings(services, run),
    driftOf(services, run),
  ]);
  const last_sync = {
    run_id: run.id,
    outcome,
    added: Number(result.added),
    modified: Number(result.modified),
    removed: Number(result.removed),
    baseline,
    completed_at: run.completed_at ?? now(),
  };
  return { last_sync, drifted: drift.length };
}

async function withBackup({ backups }: Services, summary: Summary, run: Run): Promise<Summary> {
  const id = run.type === 'backup.create' && textOf(run.result?.backup_id);
  const backup = id && (await backups.find({ workspace: run.workspace, id }));
  return backup && backup.id > (summary.last_backup?.id ?? '')
    ? { ...summary, last_backup: lastBackupOf(backup) }
    : summary;
}

export const fleetObserver: RunObserver = async (services, run) => {
  if (!run.tenant_id || run.outcome === 'cancelled') return;
  const sync = await newsOfSync(services, run);
  await new Summaries(services.storage).change(run.workspace, run.tenant_id, async (before) => {
    const after = await withBackup(services, { ...withProblems(before, run), ...sync }, run);
    return stableStringify(after) === stableStringify(before) ? undefined : after;
  });
};

/** Points the tenant's summary at the backup before, if it shows this one. */
async function forgetBackup(services: Services, backup: Backup): Promise<void> {
  const { workspace, tenant_id, id } = backup;
  if (!tenant_id) return;
  await new Summaries(services.storage).change(workspace, tenant_id, async (summary) => {
    if (summary.last_backup?.id !== id) return undefined;
    for await (const other of services.backups.scan(workspace)) {
      if (other.tenant_id === tenant_id && other.kind === 'backup' && other.id !== id)
        return { ...summary, last_backup: lastBackupOf(other) };
    }
    return { ...summary, last_backup: null };
  });
}

/** The summary goes first, so that it never shows a backup that is gone. Safe to repeat. */
export async function deleteBackup(services: Services, backup: Backup): Promise<void> {
  await forgetBackup(services, backup);
  await services.backups.remove(backup);
}
