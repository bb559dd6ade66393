/** Brings the stored policies in line with what one sync saw. */
import { chunksOf } from '../async.ts';
import { now } from '../ids.ts';
import { type Fingerprint, fingerprintItem } from '../intune/compare/index.ts';
import { isComplete, type SealedItem } from '../intune/item.ts';
import { stableStringify } from '../json.ts';
import type { Row } from '../storage/entity.ts';
import { CONFLICT, optimistically } from '../storage/optimistic.ts';
import { chiefProblems } from './chief-problems.ts';
import { type PolicyStore, type PolicyUpdate, UPDATES_PER_COMMIT } from './policy-store.ts';
import type { Change, Policy, PolicyVersion } from './policy.ts';

export interface Sighting {
  readonly id: string;
  /** Undefined when a whole listing did not have the object. */
  readonly item: SealedItem | undefined;
  readonly stamp: string | null;
}

export interface Sync {
  readonly store: PolicyStore;
  readonly tenantId: string;
  readonly runId: string;
  /** What another sync has stored since then is newer than anything this one listed. */
  readonly startedAt: string;
}

interface Draft {
  readonly policy: Policy;
  readonly version?: Omit<PolicyVersion, 'location'>;
}

function versionOf(
  sync: Sync,
  before: Fingerprint | null,
  policy: Policy,
  change: Change,
): Draft['version'] {
  return {
    policy_id: policy.id,
    version: policy.version,
    change,
    name: policy.name,
    content_changed: before?.content !== policy.fingerprint?.content,
    assignments_changed: before?.assignments !== policy.fingerprint?.assignments,
    run_id: sync.runId,
    created_at: policy.updated_at,
  };
}

function draftRemoval(sync: Sync, known: Policy | undefined): Draft | undefined {
  if (!known || known.removed_at) return undefined;
  const at = now();
  const last_change = { run_id: sync.runId, change: 'removed' } as const;
  const gone = { fingerprint: null, stamp: null, removed_at: at, updated_at: at };
  const policy = { ...known, ...gone, version: known.version + 1, last_change };
  return { policy, version: versionOf(sync, known.fingerprint, policy, 'removed') };
}

function draftSighting(
  sync: Sync,
  known: Policy | undefined,
  { id, stamp }: Sighting,
  item: SealedItem,
): Draft | undefined {
  const at = now();
  // A part that could not be read is no change, so an incomplete item never makes a version.
  const whole = isComplete(item);
  const before = known?.fingerprint ?? null;
  const fingerprint = whole ? fingerprintItem(item) : before;
  const differs = stableStringify(fingerprint) !== stableStringify(before);
  const appeared = !known || known.removed_at !== null;
  const change = appeared ? 'added' : differs && before ? 'modified' : undefined;
  const tags = item.content.roleScopeTagIds;
  const seen: Policy = {
    id,
    collection: item.collection,
    source_id: item.sourceId ?? '',
    name: item.name,
    scope_tag_ids: Array.isArray(tags) ? tags.filter((tag) => typeof tag === 'string') : [],
    version: (known?.version ?? 0) + (differs ? 1 : 0),
    fingerprint,
    stamp: whole ? stamp : null,
    problems: chiefProblems(item.problems),
    removed_at: null,
    last_change: change ? { run_id: sync.runId, change } : (known?.last_change ?? null),
    first_seen_at: known?.first_seen_at ?? at,
    updated_at: known?.updated_at ?? at,
  };
  if (stableStringify(seen) === stableStringify(known)) return undefined;
  const policy = { ...seen, updated_at: at };
  return {
    policy,
    version: differs ? versionOf(sync, before, policy, before ? 'modified' : 'added') : undefined,
  };
}

function draft(sync: Sync, known: Policy | undefined, sighting: Sighting): Draft | undefined {
  if (known && known.updated_at > sync.startedAt) return undefined;
  return sighting.item
    ? draftSighting(sync, known, sighting, sighting.item)
    : draftRemoval(sync, known);
}

/** The policies as they now are, or `CONFLICT` if `rows` was out of date. */
async function commit(
  sync: Sync,
  sightings: readonly Sighting[],
  rows: readonly (Row<Policy> | undefined)[],
): Promise<(Policy | undefined)[] | typeof CONFLICT> {
  const drafts = sightings.map((sighting, index) => draft(sync, rows[index]?.value, sighting));
  const packed = sightings.flatMap(({ item }, index) =>
    item && drafts[index]?.version ? [item] : [],
  );
  const pack = packed.length > 0 ? await sync.store.writePack(sync.tenantId, packed) : '';
  const updates = sightings.flatMap(({ item }, index): PolicyUpdate[] => {
    const { policy, version } = drafts[index] ?? {};
    const location = item ? { pack, index: packed.indexOf(item) } : null;
    return policy
      ? [{ policy, etag: rows[index]?.etag ?? null, version: version && { ...version, location } }]
      : [];
  });
  if (!(await sync.store.commit(sync.tenantId, updates))) return CONFLICT;
  return drafts.map((one, index) => one?.policy ?? rows[index]?.value);
}

/** Gives, for each sighting, the change that this sync stored for it, if any. Safe to repeat. */
export async function reconcile(
  sync: Sync,
  sightings: readonly Sighting[],
  known: ReadonlyMap<string, Row<Policy>>,
): Promise<(Change | undefined)[]> {
  const chunks = chunksOf(sightings, UPDATES_PER_COMMIT).map((chunk) => {
    let isFirstTry = true;
    return optimistically(async () => {
      const rows = isFirstTry
        ? chunk.map(({ id }) => known.get(id))
        : await Promise.all(chunk.map(({ id }) => sync.store.find(sync.tenantId, id)));
      isFirstTry = false;
      return commit(sync, chunk, rows);
    });
  });
  return (await Promise.all(chunks))
    .flat()
    .map((policy) =>
      policy?.last_change?.run_id === sync.runId ? policy.last_change.change : undefined,
    );
}
