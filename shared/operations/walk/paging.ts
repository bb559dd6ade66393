/** Pages through one collection so that no object is passed over without a word. */
import { listPage, sourceIdOf } from '../../intune/capture/index.ts';
import type { IntuneType } from '../../intune/registry/index.ts';
import type { JsonObject } from '../../json.ts';
import { type GraphPage, type GraphReader, MAX_FRUITLESS_PAGES } from '../../microsoft/graph.ts';
import { isCallFailure, type ProviderError, untrusted } from '../../microsoft/provider-error.ts';

interface Place {
  /** Null for the first page. */
  readonly next: string | null;
  /** The path or link of the page before. */
  readonly previous: string | undefined;
}

interface Paged {
  readonly objects: JsonObject[];
  /** Where to go on, if the list has not ended. */
  readonly rest?: { readonly next: string; readonly previous: string };
  readonly failure?: ProviderError;
}

function hasId(type: IntuneType, { id }: JsonObject): boolean {
  const isUsable = typeof id === 'number' || (typeof id === 'string' && id !== '');
  return isUsable || type.listing?.kind === 'singleton';
}

/** Objects are told apart by id, so one without an id of its own cannot be stored. */
function checkIds(type: IntuneType, page: readonly JsonObject[]): void {
  const byId = new Map<string, JsonObject>();
  for (const object of page) {
    if (!hasId(type, object)) throw untrusted('Graph listed an object without an id.');
    const id = sourceIdOf(type, object);
    const twin = byId.get(id);
    if (twin && JSON.stringify(twin) !== JSON.stringify(object)) {
      throw untrusted('Graph listed different objects under one id.');
    }
    byId.set(id, object);
  }
}

/** A page, with the path that gave it. For a first page, capture chooses that among several. */
async function pageAt(
  type: IntuneType,
  graph: GraphReader,
  link: string | null,
): Promise<GraphPage & { path: string }> {
  let path = '';
  const noting: GraphReader = {
    get: graph.get.bind(graph),
    list: graph.list.bind(graph),
    async page(asked, options) {
      const page = await graph.page(asked, options);
      path ||= asked;
      return page;
    },
  };
  const page = await listPage(type, noting, link ?? undefined);
  return { ...page, path };
}

/**
 * A deletion moves the later objects up, and those that cross onto a page already read slip by.
 * So that page is read again beside the next one, in the same round trip. This gives its objects
 * if any is new.
 */
async function readAgain(
  type: IntuneType,
  graph: GraphReader,
  path: string | undefined,
  seen: ReadonlySet<string>,
): Promise<JsonObject[]> {
  if (path === undefined) return [];
  const page = await graph.page(path).catch((error: unknown) => {
    // Graph does not promise that a link works twice.
    if (isCallFailure(error)) return undefined;
    throw error;
  });
  const hasMoved = page?.items.some((one) => !seen.has(sourceIdOf(type, one)));
  return hasMoved ? (await listPage(type, graph, path)).items : [];
}

/** Pages until the list ends or the step's room, which all collections share, runs out. */
export async function pageOn(
  type: IntuneType,
  graph: GraphReader,
  from: Place,
  seen: Set<string>,
  room: { left: number },
): Promise<Paged> {
  const objects: JsonObject[] = [];
  let place = from;
  let fruitless = 0;
  try {
    for (;;) {
      const [page, again] = await Promise.all([
        pageAt(type, graph, place.next),
        readAgain(type, graph, place.previous, seen),
      ]);
      const movedTooFar = again.length > 0 && !again.some((one) => seen.has(sourceIdOf(type, one)));
      const fresh = [...again, ...page.items].filter(
        (one) => hasId(type, one) && seen.size < seen.add(sourceIdOf(type, one)).size,
      );
      objects.push(...fresh);
      room.left -= fresh.length;
      checkIds(type, page.items);
      if (movedTooFar) throw untrusted('The list changed by a page or more while it was read.');
      if (!page.nextLink) return { objects };
      const rest = { next: page.nextLink, previous: page.path };
      fruitless = fresh.length > 0 ? 0 : fruitless + 1;
      if (room.left <= 0 && fruitless === 0) return { objects, rest };
      if (fruitless === MAX_FRUITLESS_PAGES) {
        throw untrusted("Graph's pages go on without anything new.");
      }
      place = rest;
    }
  } catch (error) {
    if (!isCallFailure(error)) throw error;
    return { objects, failure: error };
  }
}
