import type { Operation } from '../operation.ts';

export const inventoryOperations: readonly Operation[] = [];
