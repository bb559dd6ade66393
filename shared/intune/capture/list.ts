import { type JsonObject, digestOf, textOf } from '../../json.ts';
import type { GraphPage, GraphReader } from '../../microsoft/graph.ts';
import { isCallFailure } from '../../microsoft/provider-error.ts';
import { isUnset } from '../compare/essence.ts';
import type { Expansion, IntuneType } from '../registry/intune-type.ts';
import { childPath, orPlain, unlessMissing } from '../registry/parts.ts';
import { odataTypeOf } from '../registry/row.ts';
import { confirmUnassigned } from './unassigned.ts';

const PARENT_ID = '/{id}/';

export function termOf(expansion: Expansion): string {
  return expansion.term ?? expansion.property;
}

export function withExpand(path: string, terms: readonly string[]): string {
  return terms.length > 0 ? `${path}?$expand=${terms.join(',')}` : path;
}

/** The list that an object is in, which for a nested type depends on its parent. */
export function listPathOf(type: IntuneType, object: JsonObject): string {
  if (type.listing?.kind !== 'nested') return type.collection;
  const parentId = textOf(object[type.listing.parentProperty]) ?? '';
  return type.collection.replace(PARENT_ID, () => `/${encodeURIComponent(parentId)}/`);
}

export function parentCollectionOf(type: IntuneType): string {
  return type.collection.split(PARENT_ID)[0] ?? type.collection;
}

export function pathOf(type: IntuneType, listed: JsonObject): string {
  if (type.listing?.kind === 'singleton') return type.collection;
  return childPath(listPathOf(type, listed), listed);
}

export function sourceIdOf(type: IntuneType, listed: JsonObject): string {
  const id = type.listing?.kind === 'singleton' ? undefined : listed.id;
  return typeof id === 'number' ? String(id) : (textOf(id) ?? 'singleton');
}

/** The expansions that were asked of the list and that this object came without. */
export function missingExpansions(type: IntuneType, listed: JsonObject): Expansion[] {
  return (type.expand ?? []).filter(
    ({ property, onlyFor }) =>
      !(property in listed) && (onlyFor === undefined || onlyFor === odataTypeOf(listed)),
  );
}

/**
 * Equal for two listings of an object only if its content is the same, so that a sync need not
 * read it again. Undefined if the list cannot tell. Assignments are not covered.
 */
export function stampOf(type: IntuneType, listed: JsonObject): string | undefined {
  const listIsWhole = !type.byId && !type.parts;
  const stamped = type.stampCoversParts && typeof listed.lastModifiedDateTime === 'string';
  if (!(listIsWhole || stamped) || missingExpansions(type, listed).length > 0) return undefined;
  // A list that Graph cut short, at any depth, hides the rest.
  if (JSON.stringify(listed).includes('@odata.nextLink":')) return undefined;
  return digestOf({ ...listed, assignments: null, isAssigned: null });
}

/**
 * An object that came without an expansion is read by id. If Graph leaves the expansion out even
 * then, it does not offer it, and one read has shown that for the whole page.
 */
async function markUnoffered(
  type: IntuneType,
  items: JsonObject[],
  graph: GraphReader,
): Promise<void> {
  for (const expansion of type.expand ?? []) {
    const lacking = items.filter((item) => missingExpansions(type, item).includes(expansion));
    const [first] = lacking;
    if (!first) continue;
    try {
      const whole = await graph.get(withExpand(pathOf(type, first), [termOf(expansion)]));
      if (expansion.property in whole) continue;
      for (const item of lacking) item[expansion.property] = null;
    } catch (error) {
      // Reading the objects meets the same failure, and records it on each.
      if (!isCallFailure(error)) throw error;
    }
  }
}

async function listNested(
  type: IntuneType,
  parentProperty: string,
  graph: GraphReader,
): Promise<JsonObject[]> {
  const parents = await graph.list(parentCollectionOf(type));
  const lists = parents.map(async (parent) => {
    const inParent = { [parentProperty]: parent.id ?? null };
    const list = graph.list(listPathOf(type, inParent), { headers: type.headers });
    return ((await unlessMissing(list)) ?? []).map((item) => ({ ...item, ...inParent }));
  });
  return (await Promise.all(lists)).flat();
}

function isSetUp(singleton: JsonObject): boolean {
  return Object.entries(singleton).some(
    ([key, value]) => !key.startsWith('@odata.') && !(key === 'value' && isUnset(value)),
  );
}

async function readPage(
  type: IntuneType,
  graph: GraphReader,
  nextLink?: string,
): Promise<GraphPage> {
  const { listing, collection } = type;
  if (listing?.kind === 'singleton') {
    const only = await unlessMissing(graph.get(collection));
    return { items: only && isSetUp(only) ? [only] : [], nextLink: undefined };
  }
  if (listing?.kind === 'nested') {
    return { items: await listNested(type, listing.parentProperty, graph), nextLink: undefined };
  }
  const terms = (type.expand ?? []).map(termOf);
  const cheapest = type.assignments === 'expanded-on-list' ? ['assignments'] : [];
  const firstPage = (...tries: string[]): Promise<GraphPage> => {
    const [path = collection, ...rest] = new Set(tries);
    const page = graph.page(path);
    return rest.length > 0 ? orPlain(page, () => firstPage(...rest)) : page;
  };
  const page = await (nextLink
    ? graph.page(nextLink)
    : firstPage(
        withExpand(collection, [...cheapest, ...terms]),
        withExpand(collection, cheapest),
        collection,
      ));
  await markUnoffered(type, page.items, graph);
  return page;
}

/** One page of a type's objects. A singleton that is not set up gives an empty page. */
export async function listPage(
  type: IntuneType,
  graph: GraphReader,
  nextLink?: string,
): Promise<GraphPage> {
  const page = await readPage(type, graph, nextLink);
  if (type.assignments === 'expanded-on-list') {
    await confirmUnassigned(page.items, (listed) => pathOf(type, listed), graph);
  }
  return page;
}

/** Every page, to find objects in. Unlike `listPage`, it does not confirm empty assignments. */
export async function listAll(type: IntuneType, graph: GraphReader): Promise<JsonObject[]> {
  const items: JsonObject[] = [];
  let nextLink: string | undefined;
  do {
    const page = await readPage(type, graph, nextLink);
    items.push(...page.items);
    nextLink = page.nextLink;
  } while (nextLink);
  return items;
}

/** One cheap call that fails if the type cannot be read. */
export async function probe(type: IntuneType, graph: GraphReader): Promise<void> {
  if (type.listing?.kind === 'singleton') {
    await unlessMissing(graph.get(type.collection));
    return;
  }
  const path = parentCollectionOf(type);
  await orPlain(graph.page(`${path}?$top=1`), () => graph.page(path));
}
