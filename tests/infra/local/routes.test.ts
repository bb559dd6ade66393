import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchRoute, parseRoute, splitPath } from '../../../infra/local/host/routes.ts';

test('any text without a slash reaches the function as it was sent', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 }).filter((each) => !each.includes('/'));
  const property = fc.property(text, (id) => {
    const path = splitPath(`/a/${encodeURIComponent(id)}/b`);
    expect(matchRoute(parseRoute('a/{id}/b'), path)).toEqual({ id });
  });
  fc.assert(property, { seed: 1 });
});

test.each(['a/{id:guid}', 'a/{id?}', 'a/{*rest}/b', 'a/x{id}'])('%s is refused', (route) => {
  expect(() => parseRoute(route)).toThrow('does not support');
});
