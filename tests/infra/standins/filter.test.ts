import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileFilter } from '../../../infra/local/standins/graph/protocol/filter.ts';
import { Refusal } from '../../../infra/local/standins/http/reply.ts';

const app = { '@odata.type': '#microsoft.graph.webApp', displayName: 'Portal', isAssigned: true };

it.each([
  ["displayName eq 'PORTAL'", true],
  ["displayName in ('a', 'b')", false],
  ["isof('microsoft.graph.webApp') and not startswith(displayName,'Por')", false],
  ['isAssigned eq true or size eq 1 and size eq 2', true],
  ['(isAssigned eq true or size eq 1) and size eq 2', false],
  ['microsoft.graph.managedApp/appAvailability eq null', true],
])('%s is %s', (filter, matches) => {
  expect(compileFilter(filter)(app)).toBe(matches);
});

it('takes any quoted text as text', () => {
  const text = fc.string({ unit: fc.constantFrom("'", '(', ')', ',', ' ', ' or ', 'a', '\n') });
  fc.assert(
    fc.property(
      text,
      text,
      (wanted, name) =>
        compileFilter(`name eq '${wanted.replaceAll("'", "''")}'`)({ name }) === (name === wanted),
    ),
    { seed: 1 },
  );
});

it('answers or refuses any clause, and never crashes', () => {
  const word = fc.constantFrom(
    'a',
    'eq',
    'in',
    'not',
    'and',
    '(',
    ')',
    ',',
    "'",
    "'x'",
    'isof',
    '1',
  );
  fc.assert(
    fc.property(fc.array(word), (words) => {
      try {
        return typeof compileFilter(words.join(' '))(app) === 'boolean';
      } catch (error) {
        return error instanceof Refusal;
      }
    }),
    { seed: 1 },
  );
});
