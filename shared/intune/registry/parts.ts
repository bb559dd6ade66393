import type { JsonObject } from '../../json.ts';
import { isCallFailure } from '../../microsoft/provider-error.ts';
import type { Part } from './intune-type.ts';

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return isCallFailure(error) && statuses.includes(error.details.status ?? 0);
}

/** Undefined if Graph says that there is no such thing. */
export async function unlessMissing<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}

/** Tries again without a query option that Graph refuses. */
export async function orPlain<T>(withOption: Promise<T>, plain: () => Promise<T>): Promise<T> {
  try {
    return await withOption;
  } catch (error) {
    const refused = isCallFailure(error) && error.reason === 'provider_rejected';
    if (refused && hasStatus(error, 400)) return plain();
    throw error;
  }
}

export function childPath(path: string, child: JsonObject): string {
  const id = typeof child.id === 'string' ? child.id : JSON.stringify(child.id);
  return `${path}/${encodeURIComponent(id)}`;
}

/** Every page of a navigation property. */
export function childList(property: string, query = ''): Part {
  return {
    name: property,
    read: async (_listed, path, graph) => ({
      [property]: await graph.list(`${path}/${property}${query}`),
    }),
  };
}
