import type { Actor } from '../../core/access/roles.ts';
import type { Backup } from './backup.ts';
import { backupUsers } from './backups-in-use.ts';
import type { BackupServices } from './services.ts';

/** Other features drop their references first, so none shows a deleted backup. Safe to repeat. */
export async function deleteBackup(services: BackupServices, backup: Backup): Promise<void> {
  await services.beforeBackupDeletion(backup);
  await services.backups.remove(backup);
}

/**
 * Deletes a backup, or gives the id of the run that keeps it. It looks for such a run once more
 * after the backup is out of sight: a run that began before then keeps it, and a later one finds
 * no backup, so none loses it halfway.
 */
export async function deleteUnlessUsed(
  services: BackupServices,
  backup: Backup,
  actor: Actor,
  action: 'backup.deleted' | 'backup.expired',
): Promise<string | undefined> {
  const { workspace, id, tenant_id } = backup;
  const findUser = async (): Promise<string | undefined> =>
    (await backupUsers(services, workspace))(backup);
  const early = await findUser();
  if (early || !(await services.backups.withdraw(backup))) return early;
  let isDecided = false;
  try {
    const late = await findUser();
    if (late) return late;
    const event = { action, target: { type: 'backup', id }, tenant_id: tenant_id ?? undefined };
    await services.workspaces.record(workspace, actor, event);
    isDecided = true;
  } finally {
    if (!isDecided) await services.backups.reinstate(backup);
  }
  await deleteBackup(services, backup);
  return undefined;
}
