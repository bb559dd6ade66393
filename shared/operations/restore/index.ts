import type { Operation } from '../operation.ts';
import { restoreExecute } from './execute.ts';
import { restorePreview } from './preview.ts';

export const restoreOperations: readonly Operation[] = [restorePreview, restoreExecute];
