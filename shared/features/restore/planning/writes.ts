import { digestOf, isJsonObject, type Json, type JsonObject } from '../../../core/json.ts';
import { listPathOf, pathOf } from '../../../intune/capture/paths.ts';
import { comparableContent } from '../../../intune/compare/diff-items.ts';
import type { Difference } from '../../../intune/compare/diff-values.ts';
import { isUnset, SCOPE_TAG_PROPERTIES } from '../../../intune/compare/essence.ts';
import type { SealedItem } from '../../../intune/item.ts';
import { type IntuneType, intuneTypeOf } from '../../../intune/registry/index.ts';
import { omit, pick } from '../../../intune/registry/row.ts';
import type { Change, Write } from '../../../intune/registry/write-rules.ts';
import { secretProperties } from '../../../intune/secrets/find.ts';
import type { GraphWriter } from '../../../microsoft/graph.ts';
import { withAssignWrites } from './assign-writes.ts';
import { fixedProperties, propertyOf } from './delta.ts';
import type { Wanted } from './wanted.ts';

type Urls = Pick<GraphWriter, 'urlOf'>;

/** A null where Graph withholds a secret would erase it. */
function bodyOf(content: JsonObject, leftOut: readonly string[]): JsonObject {
  const withheld = [...secretProperties].filter((property) => content[property] === null);
  return omit(content, [...leftOut, ...withheld]);
}

/** The parent of a new nested object: the one that the backup names, else the directory. */
export function placeOf(type: IntuneType, wanted: Wanted, directoryId: string): JsonObject {
  if (type.listing?.kind !== 'nested') return {};
  const { parentProperty } = type.listing;
  return { [parentProperty]: wanted.content[parentProperty] ?? directoryId };
}

export function createWrite(
  item: SealedItem,
  wanted: Wanted,
  directoryId: string,
  graph: Urls,
): Write {
  const type = intuneTypeOf(item.collection);
  const { children = [], neverWritten = [], createTakes } = type.write ?? {};
  const place = placeOf(type, wanted, directoryId);
  const later = children.flatMap((child) => (child.inCreate ? [] : child.properties));
  const whole = bodyOf(wanted.content, [...later, ...neverWritten, ...Object.keys(place)]);
  const body = createTakes ? pick(whole, ['@odata.type', ...createTakes]) : whole;
  const listPath = listPathOf(type, place);
  const creation = { listPath, source: item.content, urlOf: (path: string) => graph.urlOf(path) };
  return {
    ...(type.write?.create?.(body, creation) ?? { method: 'POST', path: listPath, body }),
    adds: true,
  };
}

/**
 * Graph can replace a nested object whole. So what the wanted one leaves out, and the preview did
 * not show as a difference, is sent as the target has it.
 */
function withOmittedKept(wanted: Json, live: Json | undefined, at: string, change: Change): Json {
  if (!isJsonObject(wanted) || !isJsonObject(live)) return wanted;
  if (change.differs(`${at}.@odata.type`)) return wanted;
  const kept = Object.entries(live).filter(
    ([key, value]) => !(key in wanted) && !isUnset(value) && !change.differs(`${at}.${key}`),
  );
  const own = Object.entries(wanted).map(([key, value]): [string, Json] => [
    key,
    withOmittedKept(value, live[key], `${at}.${key}`, change),
  ]);
  return Object.fromEntries([...kept, ...own]);
}

function updateWrite(
  type: IntuneType,
  live: SealedItem,
  change: Change,
  changed: readonly string[],
): Write {
  const { update, children = [] } = type.write ?? {};
  const fixed = fixedProperties(type, change.wanted);
  const current = comparableContent(live);
  const stated = Object.entries(omit(change.wanted, fixed)).map(([key, value]): [string, Json] => [
    key,
    withOmittedKept(value, current[key], key, change),
  ]);
  const typed = {
    ...Object.fromEntries(stated),
    ...pick(live.content, type.distinguishedBy?.includes('@odata.type') ? ['@odata.type'] : []),
  };
  // PUT would erase what a file leaves out, and must repeat what cannot change.
  const echoed = fixed.filter((property) => typeof live.content[property] === 'string');
  const kept = {
    ...current,
    ...pick(live.content, [...echoed, ...SCOPE_TAG_PROPERTIES]),
  };
  const whole = bodyOf(
    update === 'PUT' ? { ...kept, ...typed } : typed,
    children.flatMap((child) => child.properties),
  );
  const body = update === 'PATCH of changes' ? pick(whole, ['@odata.type', ...changed]) : whole;
  const method = update === 'PUT' ? 'PUT' : 'PATCH';
  return type.write?.updateAt?.(body) ?? { method, path: change.path, body };
}

/** The writes that remove the differences. What takes devices or rights away goes first. */
export function changeWrites(
  live: SealedItem,
  wanted: Wanted,
  differences: readonly Difference[],
  options: { readonly isNew: boolean; readonly graph: Urls },
): Write[] {
  const type = intuneTypeOf(live.collection);
  const { children = [], createTakes } = type.write ?? {};
  const change: Change = {
    path: pathOf(type, live.content),
    wanted: wanted.content,
    live: live.content,
    differs: (at) =>
      differences.some(
        ({ path }) => path === at || path.startsWith(`${at}.`) || path.startsWith(`${at}[`),
      ),
    urlOf: (path) => options.graph.urlOf(path),
  };
  const setBy = (child: (typeof children)[number]): string[] => [
    ...child.properties,
    ...(child.alsoSets ?? []),
  ];
  const elsewhere = ['assignments', ...children.flatMap(setBy)];
  // If Graph dropped a property that the create sent, an update would not set it either.
  const carried = (property: string): boolean =>
    options.isNew && (createTakes?.includes(property) ?? true);
  const own = differences
    .map(propertyOf)
    .filter((property) => !elsewhere.includes(property) && !carried(property));
  const ofChildren = children
    .filter((child) => setBy(child).some(change.differs))
    .flatMap((child) => child.writes(change));
  const revokes = (write: Write): boolean =>
    Boolean(type.write?.grants) && write.method === 'DELETE';
  const content = [
    ...ofChildren.filter(revokes),
    ...(own.length > 0 ? [updateWrite(type, live, change, own)] : []),
    ...ofChildren.filter((write) => !revokes(write)),
  ];
  const extrasOf = (object: JsonObject): JsonObject => type.write?.assignmentExtras?.(object) ?? {};
  const extras = extrasOf({ ...live.content, ...wanted.content });
  const extrasChange = digestOf(extras) !== digestOf(extrasOf(live.content));
  if (!wanted.assignments) return content;
  return change.differs('assignments') || (extrasChange && wanted.assignments.length > 0)
    ? withAssignWrites(
        content,
        live,
        wanted.assignments.map((one) => ({ ...one, ...extras })),
      )
    : content;
}
