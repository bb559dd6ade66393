import type { Operation } from '../operation.ts';
import { inventorySync } from './inventory-sync.ts';

export const inventoryOperations: readonly Operation[] = [inventorySync];
