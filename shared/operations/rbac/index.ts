import type { Operation } from '../operation.ts';
import { rbacOnboard } from './onboard.ts';

export const rbacOperations: readonly Operation[] = [rbacOnboard];
