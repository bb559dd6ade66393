import type { RunServices } from '../../runs/services.ts';
import type { InventoryStore } from './inventory-store.ts';

export interface InventoryServices extends RunServices {
  inventoryOf(tenantId: string): InventoryStore;
}
