import type { Engine } from '../../runs/engine.ts';
import type { ListingServices } from '../listing/index.ts';
import type { Backup } from './backup.ts';
import type { BackupStore } from './backup-store.ts';

export interface BackupServices extends Engine, ListingServices {
  readonly backups: BackupStore;
  /** Lets others drop what they show of the backup. It must be safe to repeat. */
  beforeBackupDeletion(backup: Backup): Promise<void>;
}
