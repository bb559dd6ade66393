import type { Operation } from '../operation.ts';

export const rbacOperations: readonly Operation[] = [];
