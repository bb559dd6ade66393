import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Backup } from '../../../../shared/features/backups/backup.ts';
import { expiredBackups } from '../../../../shared/features/backups/retention.ts';

const CUTOFF = '2027-01-01';

interface Sketch {
  /** A letter for each collection, in upper case if it could not be listed. */
  of?: string;
  kind?: Backup['kind'];
  tenant?: string;
  directory?: string;
  badItems?: number;
  young?: boolean;
}

function backupOf(sketch: Sketch, index: number): Backup {
  const { of = 'abc', kind = 'backup', tenant = 't', directory = 'd', badItems = 0 } = sketch;
  const collections = of.split('').map((letter) => ({
    collection: letter.toLowerCase(),
    count: 1,
    complete: letter === letter.toLowerCase(),
  }));
  return {
    id: String(index),
    workspace: 'w',
    kind,
    run_id: 'r',
    tenant_id: kind === 'import' ? null : tenant,
    entra_tenant_id: directory,
    complete: badItems === 0 && collections.every(({ complete }) => complete),
    item_count: 3,
    incomplete_count: badItems,
    collections,
    created_at: sketch.young ? '2027-02-01' : '2026-01-01',
  };
}

async function keptOf(newestFirst: Backup[]) {
  const expired: Backup[] = [];
  for await (const backup of expiredBackups(newestFirst, CUTOFF)) expired.push(backup);
  return newestFirst.filter((backup) => !expired.includes(backup));
}

test.each<[string, Sketch[], string]>([
  ['the last complete one, however old', [{}, {}, {}], '0'],
  ['all young ones', [{ young: true }, { young: true }, {}], '0 1'],
  [
    'a full one behind narrow ones that add up to it',
    [{ of: 'ab' }, { of: 'c' }, {}, { of: 'a' }, {}],
    '0 1 2',
  ],
  ['a full one behind safety backups', [{ kind: 'safety' }, { kind: 'safety' }, {}], '0 2'],
  ['a complete one behind incomplete ones', [{ of: 'abC' }, { of: 'abC' }, {}, {}], '0 2'],
  ['the newest of only incomplete ones', [{ badItems: 2 }, { badItems: 1 }], '0'],
  [
    'whole items, where a type is never licensed',
    [{ of: 'abC', badItems: 9 }, { of: 'abC' }, { of: 'abC' }],
    '0 1',
  ],
  ["each tenant's own", [{ tenant: 'u' }, {}, {}], '0 1'],
  ["the last one of a tenant's earlier directory", [{ directory: 'e' }, {}, {}], '0 1'],
  ['imports', [{ kind: 'import' }, { kind: 'import' }], '0 1'],
])('keeps %s', async (_name, sketches, expected) => {
  expect((await keptOf(sketches.map(backupOf))).map(({ id }) => id).join(' ')).toBe(expected);
});

test('the last complete backup of any selection stays, and a second pass deletes no more', async () => {
  const sketch = fc.record({
    of: fc.constantFrom('abc', 'ab', 'bc', 'a', 'c', 'abC', 'Ab'),
    kind: fc.constantFrom('backup', 'backup', 'safety'),
    tenant: fc.constantFrom('t', 'u'),
    badItems: fc.constantFrom(0, 0, 1),
  });
  const lastOf = (backups: Backup[], wanted: string[]) =>
    backups.find(
      ({ kind, complete, tenant_id, collections }) =>
        kind === 'backup' &&
        complete &&
        tenant_id === 't' &&
        wanted.every((one) => collections.some(({ collection }) => collection === one)),
    );
  await fc.assert(
    fc.asyncProperty(fc.array(sketch), fc.subarray(['a', 'b', 'c']), async (sketches, wanted) => {
      const backups = sketches.map(backupOf);
      const kept = await keptOf(backups);
      expect(lastOf(kept, wanted)).toBe(lastOf(backups, wanted));
      expect(await keptOf(kept)).toEqual(kept);
    }),
    { seed: 8, numRuns: 500 },
  );
});
