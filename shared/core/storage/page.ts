export interface PageRequest {
  readonly limit: number;
  /** The `next` of the page before. */
  readonly after?: string | undefined;
}

export interface Page<T> {
  readonly items: T[];
  readonly next: string | undefined;
}

/** Takes a page from entries that come in order, each with its position. */
export async function takePage<T>(
  entries: AsyncIterable<[string, T]> | Iterable<[string, T]>,
  limit: number,
): Promise<Page<T>> {
  const items: T[] = [];
  let last: string | undefined;
  for await (const [position, item] of entries) {
    if (items.length === limit) return { items, next: last };
    items.push(item);
    last = position;
  }
  return { items, next: undefined };
}

/** Pages a list that is already in memory. */
export function pageOfList<T>(
  items: readonly T[],
  positionOf: (item: T) => string,
  { limit, after = '' }: PageRequest,
): Promise<Page<T>> {
  const entries = items
    .map((item): [string, T] => [positionOf(item), item])
    .filter(([position]) => position > after)
    .toSorted(([a], [b]) => (a < b ? -1 : 1));
  return takePage(entries, limit);
}
