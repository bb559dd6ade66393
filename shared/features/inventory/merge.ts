/** Compares one range of a listing with the stored inventory, and decides which packs to write. */
import { type Entry, KEY_DIGITS, type Pack, within } from './inventory-store.ts';
import type { InventoryItem } from './kinds.ts';

export type Changes = Readonly<Record<'added' | 'modified' | 'removed', number>>;

export interface Merged {
  /** In the order of their keys. */
  readonly entries: Entry[];
  readonly changes: Changes;
}

export interface NewPack {
  readonly prefix: string;
  readonly entries: Entry[];
}

type Items = ReadonlyMap<string, InventoryItem>;

function isUnchanged(stored: InventoryItem, listed: InventoryItem): boolean {
  return Object.keys(listed).every((field) => listed[field] === stored[field]);
}

/** An unchanged item comes out as the very object that was stored. */
export function merge(stored: Items, listed: Items, at: string): Merged {
  let [added, modified] = [0, 0];
  const entries = [...listed].map(([key, item]): Entry => {
    const before = stored.get(key);
    if (before && isUnchanged(before, item)) return [key, before];
    if (before) modified++;
    else added++;
    const times = { first_seen_at: before?.first_seen_at ?? at, updated_at: at };
    // A spread that gains properties takes several times the memory in V8.
    return [key, Object.assign({}, item, times)];
  });
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return { entries, changes: { added, modified, removed: stored.size + added - listed.size } };
}

/** Splits a range by the next digit of its keys until each part fits a pack. */
export function split(entries: Entry[], prefix: string, packSize: number): NewPack[] {
  if (entries.length === 0) return [];
  if (entries.length <= packSize) return [{ prefix, entries }];
  return KEY_DIGITS.flatMap((digit) =>
    split(within(entries, prefix + digit), prefix + digit, packSize),
  );
}

/** The stored pack that holds just these entries, if there is one. */
export function samePack(
  { prefix, entries }: NewPack,
  packs: readonly Pack[],
  stored: Items,
): Pack | undefined {
  return entries.every(([key, item]) => stored.get(key) === item)
    ? packs.find((pack) => pack.prefix === prefix && pack.count === entries.length)
    : undefined;
}
