import type { Tenant } from '../../connections/tenant.ts';
import type { RunServices } from '../../runs/services.ts';

export interface ListingServices extends RunServices {
  /** Whether the collection had objects when it was last synced or backed up. */
  heldObjects(tenant: Tenant, collection: string): Promise<boolean>;
}
