/** Takes, stores, exports and deletes backups. */
import type { Feature } from '../../runs/feature.ts';
import { backupCreate } from './create.ts';
import { expireBackups } from './retention.ts';
import type { BackupServices } from './services.ts';

export { BackupStore } from './backup-store.ts';
export type { Backup, BackupItem, BackupOrigin, Pack } from './backup.ts';
export { deleteUnlessUsed } from './delete-backup.ts';
export { exportBackup } from './export/export-backup.ts';
export { EXPORT_VERSION, ITEM_FORMAT, type ItemFile, MANIFEST_NAME } from './export/format.ts';
export type { BackupServices } from './services.ts';

export const backupsFeature: Feature<BackupServices> = {
  operations: [backupCreate],
  retention: [{ name: '4 backups', per: 'workspace', expire: expireBackups }],
};
