// Earlier versions read less of a tenant. What is read now must not look like a change in it.
import { beforeAll, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.ts';
import { CATALOG } from '../support/intune-samples/index.ts';
import { named, restoreSteps } from '../support/intune-samples/restore.ts';
import { readFixtures } from './fixtures.ts';
import { loadState } from './recorded-state.ts';

describe.each(readFixtures('whole-tenant'))('%s, with the tenant unchanged', (_file, fixture) => {
  const app = useApp();
  const { backup, diff, preview, withItems } = restoreSteps(app);
  const concerns = async () =>
    (await app.api.all(`${fixture.W}/fleet`))[0].attention.map(({ code }) => code);
  let tenant;

  beforeAll(async () => {
    await loadState(app, fixture);
    const { directory } = app.sandbox.addTenant(fixture.tenant);
    for (const [collection, objects] of Object.entries<any[]>(fixture.objects)) {
      // A new tenant's built-in objects have other ids than the recorded ones.
      for (const { id } of directory.objects(collection)) directory.remove(collection, id);
      for (const object of objects) directory.add(collection, object);
    }
    tenant = { T: fixture.T, W: fixture.W, directory };
  });

  test('a sync finds no change and no drift, and the next sees a real one', async () => {
    const run = await withItems(await app.api.run(tenant.T, 'policy.sync'));
    expect(run.outcome).toBe('succeeded');
    expect(run.result).toMatchObject({ modified: 0, removed: 0 });
    expect(run.item('Welcome')).toMatchObject({ result: 'added' });
    expect(await concerns()).not.toContain('drift');

    const preparation = named(tenant, 'Preparation');
    tenant.directory.add(CATALOG, { ...preparation, '#deviceGroups': [] });
    const next = await app.api.run(tenant.T, 'policy.sync');
    tenant.directory.add(CATALOG, preparation);
    expect(next.result).toMatchObject({ added: 0, modified: 1, removed: 0 });
    expect(await concerns()).toContain('drift');
  });

  test('a new backup differs from the old only by what that could not know', async () => {
    const changes = await diff(tenant, fixture.backup_id, await backup(tenant));
    expect(changes.map(({ name }) => name)).toContain('Welcome');
    expect(changes.filter(({ change }) => change !== 'unknown')).toEqual([]);
  });

  test('a restore of the old backup has nothing to write', async () => {
    const plan = await preview(tenant, fixture.backup_id);
    expect(plan.items.filter(({ action }) => ['create', 'update'].includes(action))).toEqual([]);
    expect(plan.result.unchanged).toBeGreaterThan(50);
  });
});
