import { backupCreate } from './backup-create.ts';
import { credentialOperations } from './credentials/index.ts';
import { healthCheck } from './health-check.ts';
import { importOperations } from './import/index.ts';
import { inventoryOperations } from './inventory/index.ts';
import type { Operation } from './operation.ts';
import { policySync } from './policy-sync.ts';
import { rbacOperations } from './rbac/index.ts';
import { restoreOperations } from './restore/index.ts';

export const operations: readonly Operation[] = [
  healthCheck,
  ...credentialOperations,
  ...inventoryOperations,
  policySync,
  backupCreate,
  ...importOperations,
  ...restoreOperations,
  ...rbacOperations,
];
