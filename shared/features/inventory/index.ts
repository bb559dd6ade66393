/** A tenant's managed devices and apps. */
import type { Feature } from '../../runs/feature.ts';
import type { InventoryServices } from './services.ts';
import { inventorySync } from './sync.ts';

export { csvOf } from './csv.ts';
export { countOf, InventoryStore } from './inventory-store.ts';
export { apps, devices, fieldsOf, type InventoryKind } from './kinds.ts';
export { fold, matcherOf, pageOfItems } from './search.ts';
export type { InventoryServices } from './services.ts';

export const inventoryFeature: Feature<InventoryServices> = { operations: [inventorySync] };
