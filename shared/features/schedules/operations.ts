import type { Operation } from '../../runs/operation.ts';
import type { Services } from '../../app.ts';

/** Operations that write nothing to a tenant and need no input that could go stale. */
export const schedulableTypes = [
  'provider.health_check',
  'inventory.sync',
  'policy.sync',
  'backup.create',
] as const;

export function scheduledOperation({ operations }: Services, type: string): Operation {
  const operation = operations.find((known) => known.type === type && !known.writes);
  if (!operation) throw new Error(`The operation ${type} cannot be scheduled.`);
  return operation;
}
