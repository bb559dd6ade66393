import type { Operation } from '../operation.ts';

export const restoreOperations: readonly Operation[] = [];
