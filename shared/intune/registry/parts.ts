import type { JsonObject } from '../../core/json.ts';
import type { CallOptions, GraphReader } from '../../microsoft/graph.ts';
import { hasStatus, isCallFailure } from '../../microsoft/provider-error.ts';
import type { Part } from './intune-type.ts';

/** Undefined if Graph says that there is no such thing. */
export async function unlessMissing<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}

/** Graph refuses a query option with 400, and gives up on one that costs too much with 5xx. */
export function mayBeTooCostly(error: unknown): boolean {
  if (!isCallFailure(error)) return false;
  const isRefused = error.reason === 'provider_rejected' && hasStatus(error, 400);
  return isRefused || error.reason === 'provider_unavailable';
}

/** Falls back from a read with a query option to one that does without. */
export async function orCheaper<T>(
  costly: (options: CallOptions) => Promise<T>,
  cheaper: () => Promise<T>,
): Promise<T> {
  try {
    return await costly({ hasFallback: true });
  } catch (error) {
    if (!mayBeTooCostly(error)) throw error;
    // Where Graph has no cheaper read, the time-out is what a person needs to hear of.
    return cheaper().catch((second: unknown) => {
      throw hasStatus(second, 400) && !hasStatus(error, 400) ? error : second;
    });
  }
}

export function childPath(path: string, child: JsonObject): string {
  const id = typeof child.id === 'string' ? child.id : JSON.stringify(child.id);
  return `${path}/${encodeURIComponent(id)}`;
}

/** A list with one navigation property of each member, by `$expand` or else member by member. */
export function listWith(
  path: string,
  property: string,
  read: 'get' | 'list',
  graph: GraphReader,
): Promise<JsonObject[]> {
  const withProperty = async (member: JsonObject): Promise<JsonObject> => ({
    ...member,
    [property]: await graph[read](`${childPath(path, member)}/${property}`),
  });
  return orCheaper(
    (options) => graph.list(`${path}?$expand=${property}`, options),
    async () => Promise.all((await graph.list(path)).map(withProperty)),
  );
}

/** Every page of a navigation property. */
export function childList(property: string): Part {
  return {
    name: property,
    read: async (_listed, path, graph) => ({ [property]: await graph.list(`${path}/${property}`) }),
  };
}
