import { backupCreate } from '../features/backups/create.ts';
import { credentialRotate } from '../features/rotation/rotate.ts';
import { healthCheck } from '../features/health/check.ts';
import { backupImport } from '../features/import/operation.ts';
import { inventorySync } from '../features/inventory/sync.ts';
import type { Operation } from '../runs/operation.ts';
import { policySync } from '../features/policies/sync.ts';
import { rbacOnboard } from '../features/rbac/onboard.ts';
import { restoreExecute } from '../features/restore/execute.ts';
import { restorePreview } from '../features/restore/preview.ts';

export const operations: readonly Operation[] = [
  healthCheck,
  credentialRotate,
  inventorySync,
  policySync,
  backupCreate,
  backupImport,
  restorePreview,
  restoreExecute,
  rbacOnboard,
];
