/** Builds the next inventory from a whole listing, one range of keys at a time. */
import { now } from '../../core/ids.ts';
import { type Pack, within } from './inventory-store.ts';
import type { InventoryItem, InventoryKind } from './kinds.ts';
import { type Context, findSlipped, type Listing, readRange } from './listing.ts';
import { type Changes, merge, samePack, split } from './merge.ts';

export interface Draft {
  readonly rangesDone: number;
  readonly packs: readonly Pack[];
  readonly changes: Changes;
}

export const EMPTY_DRAFT: Draft = {
  rangesDone: 0,
  packs: [],
  changes: { added: 0, modified: 0, removed: 0 },
};

const SLICES_PER_PACK = 10;

/** It compares with the published inventory, which stays as it is until the draft is whole. */
export async function draftRange(
  context: Context,
  kind: InventoryKind,
  listing: Listing,
  draft: Draft,
): Promise<Draft> {
  const { services, tenant, run } = context;
  const range = listing.ranges[draft.rangesDone] ?? '';
  const store = services.inventoryOf(tenant.id);
  const [inventory, listed] = await Promise.all([
    store.find(kind),
    readRange(context, listing, range),
  ]);
  const oldPacks = (inventory?.packs ?? []).filter(
    ({ prefix }) => prefix.startsWith(range) || range.startsWith(prefix),
  );
  const stored = new Map<string, InventoryItem>();
  for await (const entries of store.read(oldPacks)) {
    for (const [key, item] of within(entries, range)) stored.set(key, item);
  }
  const missing = [...stored].filter(([key]) => !listed.has(key));
  for (const [key, item] of await findSlipped(context, kind, listing, missing))
    listed.set(key, item);

  const { entries, changes } = merge(stored, listed, now());
  const packSize = services.settings.TENANTOPS_SLICE_SIZE * SLICES_PER_PACK;
  const packs = await Promise.all(
    split(entries, range, packSize).map(
      async (pack) =>
        samePack(pack, oldPacks, stored) ?? store.writePack(run.id, pack.prefix, pack.entries),
    ),
  );
  return {
    rangesDone: draft.rangesDone + 1,
    packs: [...draft.packs, ...packs],
    changes: {
      added: draft.changes.added + changes.added,
      modified: draft.changes.modified + changes.modified,
      removed: draft.changes.removed + changes.removed,
    },
  };
}
