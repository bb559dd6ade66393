import type { BackupServices } from '../backups/index.ts';
import type { SummaryStore } from './summaries.ts';

export interface FleetServices extends BackupServices {
  readonly summaries: SummaryStore;
}
