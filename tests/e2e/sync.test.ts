import { expect, it, onTestFinished } from 'vitest';
import { useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  CATALOG,
  catalogPolicy,
  CONFIGURATIONS,
  deviceConfiguration,
  FOUR_TYPES,
  SCRIPTS,
  script,
  seedReferenceTenant,
  toGroup,
} from '../support/reference-tenant.ts';

const app = useApp();
const sync = (T: string, parameters: object = FOUR_TYPES) =>
  app.api.run(T, 'policy.sync', parameters);
const counts = (added: number, modified: number, removed: number) => ({
  result: { added, modified, removed },
});

async function versionsOf(T: string, query = '') {
  const [policy] = await app.api.all(`${T}/policies${query}`);
  return (await app.api.all(`${T}/policies/${policy.id}/versions?include=content`)).toReversed();
}

it('stores a version for each real change, and for nothing else', async () => {
  const { T, directory } = await app.tenant();
  const groups = [directory.addGroup('A').id, directory.addGroup('B').id];
  const { id } = directory.add(CATALOG, catalogPolicy('Edge', 3));
  expect(await sync(T)).toMatchObject({ outcome: 'succeeded', ...counts(1, 0, 0) });
  directory.update(CATALOG, id, { settings: catalogPolicy('Edge', 3, 0).settings });
  expect(await sync(T)).toMatchObject(counts(0, 1, 0));
  directory.setAssignments(CATALOG, id, groups.map(toGroup));
  expect(await sync(T)).toMatchObject(counts(0, 1, 0));
  directory.setAssignments(CATALOG, id, groups.toReversed().map(toGroup));
  directory.update(CATALOG, id, { settings: catalogPolicy('Edge', 3, 0).settings.toReversed() });
  expect(await sync(T)).toMatchObject(counts(0, 0, 0));
  directory.remove(CATALOG, id);
  expect(await sync(T)).toMatchObject(counts(0, 0, 1));
  expect(await sync(T)).toMatchObject(counts(0, 0, 0));
  expect(await app.api.all(`${T}/policies`)).toEqual([]);
  expect(await versionsOf(T, '?removed=true')).toMatchObject([
    { version: 1, change: 'added', assignments: [] },
    { version: 2, change: 'modified', content_changed: true, assignments_changed: false },
    { version: 3, change: 'modified', content_changed: false, assignments_changed: true },
    { version: 4, change: 'removed', content: null },
  ]);
});

it('keeps JSON types exactly, and sees a change of type alone', async () => {
  const { T, directory } = await app.tenant();
  const values = {
    passcodeMinimumLength: 6,
    description: '2026-01-01T00:00:00Z',
    big: '9007199254740993',
    none: null,
    ratio: 1.5,
    text: 'ü\u{1F600}\n',
  };
  const { id } = directory.add(CONFIGURATIONS, { ...deviceConfiguration('Typed'), ...values });
  await sync(T);
  directory.update(CONFIGURATIONS, id, { passcodeMinimumLength: '6' });
  await sync(T);
  expect(await versionsOf(T)).toMatchObject([
    { content: values },
    { content: { passcodeMinimumLength: '6' } },
  ]);
});

it('reads little when nothing changed, and still sees a change of assignments', async () => {
  const { T, directory } = await app.tenant({ behaviour: { catalogPageSize: 100 } });
  seedReferenceTenant(directory);
  expect(await sync(T)).toMatchObject(counts(500, 0, 0));
  directory.setAssignments(SCRIPTS, directory.objects(SCRIPTS)[3]!.id, []);
  app.sandbox.resetRequests();
  expect(await sync(T)).toMatchObject(counts(0, 1, 0));
  expect(app.sandbox.counts(directory).reads).toBeLessThanOrEqual(60);
});

it.each([
  ['its first page', () => true],
  ['a later page', (query: object) => /skip/i.test(JSON.stringify(query))],
])('removes nothing when a list fails on %s', async (_page, fails) => {
  const tenant = await app.tenant({ behaviour: { pageSize: 2 } });
  for (const name of 'abcde') tenant.directory.add(SCRIPTS, script(name));
  await sync(tenant.T);
  intercept(app, tenant, ({ path, query }) =>
    path === `/${SCRIPTS}` && fails(query) ? { status: 500 } : undefined,
  );
  expect(await sync(tenant.T)).toMatchObject({
    outcome: 'partially_succeeded',
    ...counts(0, 0, 0),
  });
  expect(await app.api.all(`${tenant.T}/policies`)).toHaveLength(5);
});

it('removes nothing of a type that it was not asked for', async () => {
  const { T, directory } = await app.tenant();
  directory.add(SCRIPTS, script('Kept'));
  await sync(T);
  expect(await sync(T, { collections: [CATALOG] })).toMatchObject(counts(0, 0, 0));
});

it('makes no version of a failed read, and catches up afterwards', async () => {
  const tenant = await app.tenant();
  const { id } = tenant.directory.add(CATALOG, catalogPolicy('Edge', 3));
  await sync(tenant.T);
  tenant.directory.update(CATALOG, id, { settings: catalogPolicy('Edge', 4).settings });
  const mend = intercept(app, tenant, ({ path }) =>
    path.endsWith('/settings') ? { status: 500 } : undefined,
  );
  expect(await sync(tenant.T)).toMatchObject({
    outcome: 'partially_succeeded',
    ...counts(0, 0, 0),
  });
  expect(await app.api.all(`${tenant.T}/policies`)).toMatchObject([
    { complete: false, version: 1 },
  ]);
  mend();
  expect(await sync(tenant.T)).toMatchObject(counts(0, 1, 0));
  expect(await app.api.all(`${tenant.T}/policies`)).toMatchObject([{ complete: true, version: 2 }]);
});

it('counts and stores each change once when its activities run twice at once', async () => {
  const { T, directory } = await app.tenant();
  seedReferenceTenant(directory, 0.2);
  await app.runtime.duplicateActivities('concurrent');
  onTestFinished(() => app.runtime.duplicateActivities('off'));
  expect(await sync(T)).toMatchObject(counts(100, 0, 0));
  directory.remove(SCRIPTS, directory.objects(SCRIPTS)[0]!.id);
  expect(await sync(T)).toMatchObject(counts(0, 0, 1));
  expect(new Set((await app.api.all(`${T}/policies`)).map(({ version }) => version))).toEqual(
    new Set([1]),
  );
});
