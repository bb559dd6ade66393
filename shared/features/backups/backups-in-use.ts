import { operationOf } from '../../runs/engine.ts';
import type { Backup } from './backup.ts';
import type { BackupServices } from './services.ts';

/** Gives, for any backup of the workspace, the id of an active run that makes or reads it. */
export async function backupUsers(
  services: BackupServices,
  workspace: string,
): Promise<(backup: Backup) => string | undefined> {
  const active = await services.runs.active(workspace);
  const readers = new Map<string, string>();
  for (const run of active) {
    const context = { services, run, parameters: run.parameters, state: undefined };
    for (const id of (await operationOf(services, run).recordsUsed?.(context)) ?? [])
      readers.set(id, run.id);
  }
  return (backup) => readers.get(backup.id) ?? active.find((run) => run.id === backup.run_id)?.id;
}
