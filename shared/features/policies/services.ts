import type { ListingServices } from '../listing/index.ts';
import type { FirstListingStore } from './first-listings.ts';
import type { PolicyStore } from './policy-store.ts';
import type { ScopeTagStore } from './scope-tags.ts';

export interface PolicyServices extends ListingServices {
  readonly policies: PolicyStore;
  readonly scopeTags: ScopeTagStore;
  readonly firstListings: FirstListingStore;
}
