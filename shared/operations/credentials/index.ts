import type { Operation } from '../operation.ts';

export const credentialOperations: readonly Operation[] = [];
