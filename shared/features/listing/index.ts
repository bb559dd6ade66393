/** Lists a tenant's objects in bounded steps, for syncs and backups, and names what is missing. */

export { availabilityOf, judgeUnlisted, type Scope, type Unlisted } from './availability.ts';
export type { CapturedCollection } from './captured-collection.ts';
export {
  type Cause,
  endingOf,
  failedCollectionItems,
  type Gaps,
  mostActionable,
  nothingWasRead,
  objectItem,
  withGapsOf,
} from './gaps.ts';
export {
  isListed,
  type Listed,
  type Listing,
  listMore,
  newListing,
  putScratch,
  readSlice,
  seenIds,
  totalOf,
} from './listing.ts';
export { sealItems } from './seal-items.ts';
export {
  collectionSchema,
  collectionsSchema,
  readPermissions,
  selectedTypes,
  type Selection,
  selectionSchema,
} from './selection.ts';
export type { ListingServices } from './services.ts';
export { topProblems } from './top-problems.ts';
