import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  readMappings,
  selectedBy,
  selectionOf,
  writeMappings,
} from '../../../functions/console/web/lib/restore-terms.ts';

test('the terms select what was ticked and nothing else', () => {
  const rows = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.boolean()), { maxLength: 6 });
  fc.assert(
    fc.property(rows, (given) => {
      const items = given.map(([collection], index) => ({ id: String(index), collection }));
      const chosen = new Set(items.filter((_, index) => given[index]![1]).map(({ id }) => id));
      fc.pre(chosen.size > 0);
      expect(selectedBy(selectionOf(chosen, items), items)).toEqual(chosen);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('nothing ticked is refused, and so are too many single objects', () => {
  const items = Array.from({ length: 1003 }, (_, id) => ({
    id: String(id),
    collection: id ? 'a' : 'b',
  }));
  const from = (start: number) => new Set(items.slice(start).map(({ id }) => id));
  expect(() => selectionOf(new Set(), items)).toThrow('at least one');
  expect(selectionOf(from(1), items)).toEqual({ collections: ['a'] });
  expect(() => selectionOf(from(2), items)).toThrow('at most 1000');
  expect(selectionOf(from(3), items).item_ids).toHaveLength(1000);
});

test('mappings are read as people type them, and come back the same', () => {
  const mappings = readMappings(' Sales = EMEA= 1 \r\n\r\n__proto__=2\n');
  expect(Object.entries(mappings)).toEqual([
    ['Sales = EMEA', '1'],
    ['__proto__', '2'],
  ]);
  expect(readMappings(writeMappings(mappings))).toEqual(mappings);
});

test.for(['a = 1\nb', 'a = 1\nb =', 'a = 1\n= 2', 'a = 1\na = 2'])(
  '%j names its bad line',
  (text) => {
    expect(() => readMappings(text)).toThrow('Line 2');
  },
);
