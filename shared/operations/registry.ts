import { backupCreate } from './backup-create.ts';
import { credentialRotate } from './credentials/rotate.ts';
import { healthCheck } from './health-check.ts';
import { backupImport } from './import/index.ts';
import { inventorySync } from './inventory/inventory-sync.ts';
import type { Operation } from './operation.ts';
import { policySync } from './policy-sync.ts';
import { rbacOnboard } from './rbac/onboard.ts';
import { restoreExecute } from './restore/execute.ts';
import { restorePreview } from './restore/preview.ts';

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
