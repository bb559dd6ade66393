import { type JsonObject, textOf } from '../../json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { isCallFailure } from '../../microsoft/provider-error.ts';
import type { ItemProblem, PlainItem } from '../item.ts';
import { unlessMissing } from '../registry/parts.ts';
import { type ReferenceKind, builtInName, referenceKinds } from '../registry/reference-kinds.ts';
import { type Reference, findReferences, referenceKey } from './references.ts';

export interface ResolvedReference extends Reference {
  readonly name: string | null;
  readonly state: 'found' | 'missing' | 'unreadable';
}

export function referentName(object: JsonObject): string | null {
  return textOf(object.displayName) ?? textOf(object.name) ?? textOf(object.tokenName) ?? null;
}

/** Every object of a kind, from every page. */
export async function listReferents(
  kind: ReferenceKind,
  graph: GraphReader,
): Promise<JsonObject[]> {
  const lists = referenceKinds[kind].collections.map((collection) => graph.list(collection));
  return (await Promise.all(lists)).flat();
}

/** Undefined if there is no such object. */
export function getReferent(
  { kind, id }: Reference,
  graph: GraphReader,
): Promise<JsonObject | undefined> {
  const [collection] = referenceKinds[kind].collections;
  return unlessMissing(graph.get(`${collection}/${encodeURIComponent(id)}?$select=id,displayName`));
}

/** Looks each reference up once: groups and apps by id, the rest in one listing for each kind. */
export function resolveReferences(
  references: readonly Reference[],
  graph: GraphReader,
): Promise<ResolvedReference[]> {
  const listings = new Map<ReferenceKind, Promise<Map<unknown, JsonObject>>>();
  const find = async ({ kind, id }: Reference): Promise<JsonObject | undefined> => {
    if (referenceKinds[kind].readById) return getReferent({ kind, id }, graph);
    const listing =
      listings.get(kind) ??
      listReferents(kind, graph).then((all) => new Map(all.map((one) => [one.id, one])));
    listings.set(kind, listing);
    return (await listing).get(id);
  };
  const resolve = async ({ kind, id }: Reference): Promise<ResolvedReference> => {
    const builtIn = builtInName(kind, id);
    if (builtIn) return { kind, id, name: builtIn, state: 'found' };
    try {
      const found = await find({ kind, id });
      if (!found) return { kind, id, name: null, state: 'missing' };
      return { kind, id, name: referentName(found), state: 'found' };
    } catch (error) {
      if (!isCallFailure(error)) throw error;
      return { kind, id, name: null, state: 'unreadable' };
    }
  };
  const distinct = new Map(references.map((reference) => [referenceKey(reference), reference]));
  return Promise.all([...distinct.values()].map(resolve));
}

/** Warnings only: the item itself was read whole. */
export function referenceProblems(
  item: Pick<PlainItem, 'collection' | 'content' | 'assignments'>,
  resolved: readonly ResolvedReference[],
): ItemProblem[] {
  const troubled = resolved.filter(({ state }) => state !== 'found');
  if (troubled.length === 0) return [];
  const states = new Map(troubled.map((one) => [referenceKey(one), one.state]));
  return findReferences(item).flatMap((reference): ItemProblem[] => {
    const state = states.get(referenceKey(reference));
    if (!state) return [];
    const what = `${referenceKinds[reference.kind].label} ${reference.id}`;
    const needs = reference.kind === 'group' ? ' Group names need Group.Read.All.' : '';
    const problem =
      state === 'missing'
        ? ({ code: 'reference_missing', message: `The ${what} no longer exists.` } as const)
        : ({
            code: 'reference_unresolved',
            message: `The name of the ${what} could not be read, so no other tenant's can be matched to it.${needs}`,
          } as const);
    return [{ ...problem, part: reference.part, severity: 'warning' }];
  });
}
