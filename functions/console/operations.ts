import { isSchedulable } from '../../shared/features/schedules/index.ts';
import type { Operation } from '../../shared/runs/operation.ts';

/** One entry of `/console/operations.json`. */
export interface OperationEntry extends Pick<Operation, 'type' | 'label' | 'role'> {
  /** It is started on a tenant, and not by a route of its own. */
  readonly on_tenant: boolean;
  readonly schedulable: boolean;
  readonly platform_wide: boolean;
}

export function operationEntries(operations: readonly Operation<never>[]): OperationEntry[] {
  return operations.map((operation) => ({
    type: operation.type,
    label: operation.label,
    role: operation.role,
    on_tenant: operation.needsProvider,
    schedulable: isSchedulable(operation),
    platform_wide: !operation.needsProvider && operation.platformWide === true,
  }));
}
