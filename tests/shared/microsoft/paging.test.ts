import fc from 'fast-check';
import { expect, it } from 'vitest';
import { followPages, MAX_FRUITLESS_PAGES } from '../../../shared/microsoft/paging.ts';

async function drain(read: (link: string) => { items: any[]; nextLink: string | undefined }) {
  const links: string[] = [];
  try {
    for await (const _page of followPages('0', (link) =>
      Promise.resolve(read((links.push(link), link))),
    ))
      continue;
    return { links, error: undefined };
  } catch (error) {
    return { links, error: String(error) };
  }
}

it('reads no page twice, and ends well only at a page without a link', async () => {
  const targets = fc.array(fc.option(fc.nat(11), { nil: undefined }), {
    minLength: 12,
    maxLength: 12,
  });
  await fc.assert(
    fc.asyncProperty(targets, async (next) => {
      const { links, error } = await drain((link) => ({
        items: [{ id: link }],
        nextLink: next[Number(link)]?.toString(),
      }));
      expect(new Set(links).size).toBe(links.length);
      expect(error === undefined).toBe(next[Number(links.at(-1))] === undefined);
    }),
    { seed: 11 },
  );
});

it.each([
  ['are empty', () => []],
  ['take turns', (page: number) => [{ id: String(page % 2) }]],
  ['repeat an object without an id', () => [{ name: 'One' }]],
])('gives up on ever new links to pages that %s', async (_what, itemsOf) => {
  const { links, error } = await drain((link) => ({
    items: itemsOf(Number(link)),
    nextLink: String(Number(link) + 1),
  }));
  expect(error).toContain('without anything new');
  expect(links.length).toBeLessThanOrEqual(MAX_FRUITLESS_PAGES + 2);
});
