/** Makes backups of other tools' exports, and of our own. */
import type { Feature } from '../../runs/feature.ts';
import type { BackupServices } from '../backups/index.ts';
import { backupImport } from './operation.ts';

export { ImportLimitError, importLimits, MIB } from './formats/limits.ts';
export { readImport } from './formats/read-import.ts';
export { checkUpload, type UploadedFile } from './formats/upload.ts';
export { backupImport } from './operation.ts';
export { packUpload } from './upload-pack.ts';

export const importFeature: Feature<BackupServices> = { operations: [backupImport] };
