import type { BackupServices } from '../backups/index.ts';
import type { PlanStore } from './plan-store.ts';

export interface RestoreServices extends BackupServices {
  readonly plans: PlanStore;
}
