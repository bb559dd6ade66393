export {
  type Fingerprint,
  diffItems,
  fingerprintAssignments,
  fingerprintItem,
  unreadOf,
} from './diff-items.ts';
export { type ItemChange, type Snapshot, diffSnapshots } from './diff-snapshots.ts';
export type { Difference } from './diff-values.ts';
