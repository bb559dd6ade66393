/** Reads a list from Graph into scratch blobs, sorted into ranges of keys. */
import { newId } from '../../core/ids.ts';
import { followPages } from '../../microsoft/paging.ts';
import { isCallFailure, untrusted } from '../../microsoft/provider-error.ts';
import type { ProviderStepContext } from '../../runs/operation.ts';
import { type Entry, entryOf, KEY_DIGITS, within } from './inventory-store.ts';
import { graphPathOf, type InventoryItem, type InventoryKind, itemOf } from './kinds.ts';
import type { InventoryServices } from './services.ts';

export type Context = Omit<ProviderStepContext<unknown, unknown, InventoryServices>, 'state'>;

export interface Listing {
  /** Null once the last page is read. */
  readonly link: string | null;
  readonly pages: number;
  /** An object that Graph gave in two slices is counted twice. */
  readonly count: number;
  readonly slices: readonly string[];
  /** The key prefixes by which each slice is stored. */
  readonly ranges: readonly string[];
}

const RANGES = KEY_DIGITS.flatMap((first) => KEY_DIGITS.map((second) => first + second));
const SLICES_PER_STEP = 20;
/** 500,000 objects with the default slice size. The list of their packs still fits a row. */
const MAX_SLICES_LISTED = 2000;
const MAX_LOOKUPS_PER_RANGE = 200;

export function newListing(kind: InventoryKind): Listing {
  return { link: graphPathOf(kind), pages: 0, count: 0, slices: [], ranges: [] };
}

function blobOf({ run }: Context, slice: string, range: string): string {
  return `${run.id}/${slice}-${range}.json.gz`;
}

export async function listMore(
  context: Context,
  kind: InventoryKind,
  listing: Listing,
): Promise<Listing> {
  const { services, graph } = context;
  const sliceSize = services.settings.TENANTOPS_SLICE_SIZE;
  const items = new Map<string, InventoryItem>();
  let { link, pages } = listing;
  for await (const page of followPages(link ?? '', (next) => graph.page(next))) {
    for (const object of page.items) {
      const item = itemOf(kind, object);
      if (!item) throw untrusted('Graph listed an object without an id.');
      items.set(item.id, item);
    }
    link = page.nextLink ?? null;
    pages++;
    if (items.size >= sliceSize * SLICES_PER_STEP) break;
  }
  const count = listing.count + items.size;
  const most = sliceSize * MAX_SLICES_LISTED;
  if (count > most)
    throw untrusted(`Graph listed more than ${most}. TENANTOPS_SLICE_SIZE sets that limit.`);
  // A list that was read in one step is small enough to compare as a single range.
  const ranges = link === null && listing.pages === 0 ? [''] : RANGES;
  const entries = [...items.values()].map(entryOf);
  const slice = newId();
  await Promise.all(
    ranges.map((range) =>
      services.work.putJson(blobOf(context, slice, range), within(entries, range)),
    ),
  );
  return { link, pages, count, slices: [...listing.slices, slice], ranges };
}

/** Of an object that was listed twice, the later reading counts. */
export async function readRange(
  context: Context,
  { slices }: Listing,
  range: string,
): Promise<Map<string, InventoryItem>> {
  const parts = slices.map((slice) =>
    context.services.work.getJson<Entry[]>(blobOf(context, slice, range)),
  );
  return new Map((await Promise.all(parts)).flat());
}

/**
 * Pages shift when objects are deleted during a listing, and then a few others slip by. So the
 * stored entries that a listing lacks are asked for by id. This gives those that are not gone.
 */
export async function findSlipped(
  { graph }: Context,
  kind: InventoryKind,
  { pages }: Listing,
  missing: readonly Entry[],
): Promise<Entry[]> {
  if (pages === 1 || missing.length > MAX_LOOKUPS_PER_RANGE) return [];
  const lookups = missing.map(async ([key, stored]): Promise<Entry[]> => {
    try {
      const item = itemOf(kind, await graph.get(graphPathOf(kind, stored.id)));
      return item?.id === stored.id ? [[key, item]] : [];
    } catch (error) {
      if (!isCallFailure(error)) throw error;
      // Intune answers 400 as well as 404 for what it no longer has.
      return error.reason === 'provider_rejected' ? [] : [[key, stored]];
    }
  });
  return (await Promise.all(lookups)).flat();
}
