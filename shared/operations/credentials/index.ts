import type { Operation } from '../operation.ts';
import { credentialRotate } from './rotate.ts';

export const credentialOperations: readonly Operation[] = [credentialRotate];
