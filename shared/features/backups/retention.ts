import { cutoffOf, LEFTOVER_DAYS, type Pass } from '../../runs/retention/pass.ts';
import type { Backup } from './backup.ts';
import { deleteBackup, deleteUnlessUsed } from './delete-backup.ts';
import type { BackupServices } from './services.ts';

interface Coverage {
  readonly directory: string | null;
  readonly complete: boolean;
  readonly itemsAreWhole: boolean;
  /** The collections that were listed to their end. */
  readonly collections: ReadonlySet<string>;
}

function coverageOf(backup: Backup): Coverage {
  const whole = backup.collections.filter(({ complete }) => complete);
  return {
    directory: backup.entra_tenant_id,
    complete: backup.complete,
    itemsAreWhole: backup.incomplete_count === 0,
    collections: new Set(whole.map(({ collection }) => collection)),
  };
}

function replaces(newer: Coverage, older: Coverage): boolean {
  return (
    newer.directory === older.directory &&
    (newer.complete || !older.complete) &&
    (newer.itemsAreWhole || !older.itemsAreWhole) &&
    [...older.collections].every((collection) => newer.collections.has(collection))
  );
}

/**
 * Takes a workspace's backups, newest first, and gives those that may go. A backup stays, however
 * old, until one newer backup is as good. A safety backup holds only what a restore overwrote, so
 * it replaces nothing. Imports stay until someone deletes them.
 */
export async function* expiredBackups(
  backups: AsyncIterable<Backup> | Iterable<Backup>,
  cutoff: string,
): AsyncGenerator<Backup> {
  const bestOfTenant = new Map<string, Coverage[]>();
  for await (const backup of backups) {
    if (backup.kind === 'import' || !backup.tenant_id) continue;
    const isNewest = !bestOfTenant.has(backup.tenant_id);
    const best = bestOfTenant.get(backup.tenant_id) ?? [];
    bestOfTenant.set(backup.tenant_id, best);
    const coverage = coverageOf(backup);
    if (backup.kind === 'backup' && !best.some((newer) => replaces(newer, coverage))) {
      best.push(coverage);
    } else if (!isNewest && backup.created_at < cutoff) {
      yield backup;
    }
  }
}

export async function expireBackups(pass: Pass<BackupServices>, workspace: string): Promise<void> {
  const { services, budget } = pass;
  const cutoff = cutoffOf(pass, services.settings.TENANTOPS_KEEP_BACKUPS_DAYS);
  const expired = expiredBackups(services.backups.scan(workspace), cutoff);
  await budget.spendOn(expired, async (backup) => {
    await deleteUnlessUsed(services, backup, { kind: 'system', id: 'retention' }, 'backup.expired');
  });
  const cutShort = (await services.backups.withdrawals(workspace)).filter(
    ({ at }) => at < cutoffOf(pass, LEFTOVER_DAYS),
  );
  await budget.spendOn(cutShort, ({ backup }) => deleteBackup(services, backup));
}
