import { stableStringify, textOf } from '../core/json.ts';
import type { GraphPage } from './graph.ts';
import { untrusted } from './provider-error.ts';

/** Empty or repeated pages in a row, after which a list is taken to have no end. */
export const MAX_FRUITLESS_PAGES = 200;

/**
 * The one loop that follows `nextLink`s. It throws rather than go on without end. A caller that
 * stops early resumes from the last page's `nextLink`.
 */
export async function* followPages<Page extends GraphPage>(
  first: string,
  read: (link: string) => Promise<Page>,
): AsyncGenerator<Page> {
  const followed = new Set<string>();
  const seen = new Set<string>();
  let fruitless = 0;
  for (let link: string | undefined = first; link !== undefined;) {
    if (followed.has(link)) throw untrusted('Graph gave pages that link in a circle.');
    followed.add(link);
    const page: Page = await read(link);
    const before = seen.size;
    for (const item of page.items) seen.add(textOf(item.id) ?? stableStringify(item));
    fruitless = seen.size > before ? 0 : fruitless + 1;
    if (fruitless === MAX_FRUITLESS_PAGES) {
      throw untrusted("Graph's pages go on without anything new.");
    }
    link = page.nextLink;
    yield page;
  }
}
