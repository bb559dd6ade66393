import { type JsonObject, textOf } from '../../../core/json.ts';
import { sourceIdOf } from '../../../intune/capture/index.ts';
import { groupBy } from '../../../intune/compare/diff-values.ts';
import type { PlainItem } from '../../../intune/item.ts';
import { type IntuneType, nameOf } from '../../../intune/registry/index.ts';
import { holdsGuid } from '../../../intune/registry/reference-kinds.ts';
import { traitsAgree, traitsOf } from '../../../intune/registry/traits.ts';
import type { Mappings } from './mappings.ts';
import { type SourceItem, type Terms, isOwnDirectory } from './plan.ts';

/** The target's object for an item: one, none, or a reason why that cannot be said. */
export type Match = { readonly listed: JsonObject | undefined } | { readonly ambiguous: string };

/** Tells apart same-named objects, such as iOS and Android profiles. Unknown traits match any. */
function isSameSort(type: IntuneType, content: JsonObject, listed: JsonObject): boolean {
  return traitsAgree(traitsOf(type, content), traitsOf(type, listed));
}

/** Wider than a match, so that a create is found again even if Intune tidied its name. */
export function namesakesOf(
  type: IntuneType,
  item: PlainItem,
  listing: readonly JsonObject[],
): JsonObject[] {
  const loose = (name: string): string => name.trim().toLowerCase();
  return listing.filter(
    (listed) =>
      loose(nameOf(type, listed)) === loose(item.name) && isSameSort(type, item.content, listed),
  );
}

/** Whether creating the item would overwrite another object. */
export function isIdTaken(
  type: IntuneType,
  item: PlainItem,
  listing: readonly JsonObject[],
): boolean {
  return type.write?.keepsId === true && listing.some(({ id }) => id === item.content.id);
}

const MAP_IT = "Map its id to its counterpart's in mappings.";
const REPEATED: Match = {
  ambiguous: 'An earlier file holds the same object. To restore this one, import it without that.',
};

/** Drops later copies of a policy that an upload holds twice. Only the first has a `sourceId`. */
function withoutRepeats(items: readonly SourceItem[]): SourceItem[] {
  const names = new Map<unknown, string>(items.map(({ sourceId, name }) => [sourceId, name]));
  return items.filter(
    ({ sourceId, content, name }) =>
      sourceId !== null || !content.id || names.get(content.id) !== name,
  );
}

/**
 * Matches all of a backup's items of one type, so that no two get the same object: by mapping, by
 * id in their own tenant, then by exact name among the objects that are left.
 */
export function matchItems(
  type: IntuneType,
  all: readonly SourceItem[],
  listing: readonly JsonObject[],
  how: { readonly mappings: Mappings; readonly terms: Terms },
): Map<SourceItem, Match> {
  const items = withoutRepeats(all);
  const namesakes = groupBy(items, ({ name }) => name);
  const byId = new Map(listing.map((listed) => [sourceIdOf(type, listed), listed]));
  const pinned = new Map<SourceItem, JsonObject>();
  // A file may be this tenant's export, or one that was renamed to make a copy.
  const originalOf = ({ sourceId }: SourceItem): JsonObject | undefined =>
    how.terms.sourceDirectoryId === null && sourceId && holdsGuid(sourceId)
      ? byId.get(sourceId)
      : undefined;
  for (const item of items) {
    const original = originalOf(item);
    const goesById =
      isOwnDirectory(how.terms) ||
      (original && nameOf(type, original) === item.name && namesakes.get(item.name)?.length === 1);
    const ids = [how.mappings.get(item.sourceId, item.name), goesById ? item.sourceId : null];
    const listed = ids
      .map((id) => byId.get(id ?? ''))
      .find((one) => one && isSameSort(type, item.content, one));
    if (listed) pinned.set(item, listed);
  }
  const taken = new Set(pinned.values());
  // Match a tenant's default object by that role, because its name may be localised.
  const keyOf = (content: JsonObject, name: string): string => {
    if (type.write?.isDefault?.(content) || type.listing?.kind === 'singleton') return '';
    return textOf(content[type.write?.onePer ?? '']) ?? `=${name}`;
  };
  const free = groupBy(
    listing.filter((listed) => !taken.has(listed)),
    (listed) => keyOf(listed, nameOf(type, listed)),
  );
  const candidatesOf = (item: SourceItem): JsonObject[] => {
    const pin = pinned.get(item);
    const named = free.get(keyOf(item.content, item.name)) ?? [];
    return pin ? [pin] : named.filter((listed) => isSameSort(type, item.content, listed));
  };

  const claims = new Map<JsonObject | undefined, number>();
  for (const listed of items.flatMap(candidatesOf)) {
    claims.set(listed, (claims.get(listed) ?? 0) + 1);
  }
  const matchOf = (item: SourceItem): Match => {
    const [listed, ...others] = candidatesOf(item);
    const mapped = how.mappings.get(item.sourceId);
    if (mapped && mapped !== item.sourceId && pinned.get(item)?.id !== mapped) {
      return {
        ambiguous: `It is mapped to ${mapped}, which is no object of its type in the target. ${MAP_IT}`,
      };
    }
    const original = listed ? undefined : originalOf(item);
    if (original) {
      return {
        ambiguous: `It is ambiguous: "${nameOf(type, original)}" in the target has its id. Take the id out of the file to create a copy. ${MAP_IT}`,
      };
    }
    if (others.length > 0)
      return {
        ambiguous: `It is ambiguous: ${others.length + 1} objects in the target have this name. ${MAP_IT}`,
      };
    const rivals = claims.get(listed) ?? 0;
    return rivals > 1
      ? {
          ambiguous: `It is ambiguous: ${rivals} objects in the backup fit one in the target. ${MAP_IT}`,
        }
      : { listed };
  };
  const matches = new Map(items.map((item) => [item, matchOf(item)]));
  return new Map(all.map((item) => [item, matches.get(item) ?? REPEATED]));
}
