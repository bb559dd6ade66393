import { expect, test } from 'vitest';
import { type TestTenant, useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import { CONFIGURATIONS, deviceConfiguration } from '../support/reference-tenant.ts';

const TAGS = 'deviceManagement/roleScopeTags';

const app = useApp();

const sync = (tenant: TestTenant) =>
  app.api.run(tenant.T, 'policy.sync', { collections: [CONFIGURATIONS] });
const tagReads = () => app.sandbox.requests.filter(({ path }) => path.startsWith(`/${TAGS}`));

async function taggedTenant(tagName: string, options = {}) {
  const tenant = await app.tenant(options);
  tenant.directory.add(TAGS, { id: '12', displayName: tagName, description: 'Sites' });
  const roleScopeTagIds = ['0', '12', '7'];
  tenant.directory.add(CONFIGURATIONS, { ...deviceConfiguration('Passcode'), roleScopeTagIds });
  return tenant;
}

async function namesOnPolicy(tenant: TestTenant) {
  const [policy] = await app.api.all(`${tenant.T}/policies`);
  return policy.scope_tags.map(({ name }: any) => name);
}

test('a narrow sync names the tags with one listing, and requests call no provider', async () => {
  const tenant = await taggedTenant('Berlin');
  app.sandbox.resetRequests();
  expect((await sync(tenant)).outcome).toBe('succeeded');
  expect(tagReads()).toHaveLength(1);

  app.sandbox.resetRequests();
  const [policy] = await app.api.all(`${tenant.T}/policies`);
  expect(policy.scope_tags).toEqual([
    { id: '0', name: 'Default', known: true },
    { id: '12', name: 'Berlin', known: true },
    { id: '7', name: null, known: false },
  ]);
  expect(await app.api.ok('GET', `${tenant.T}/policies/${policy.id}`)).toEqual(policy);
  expect(await app.api.ok('GET', `${tenant.T}/scope-tags`)).toMatchObject({
    items: [
      { id: '0', name: 'Default', known: true, is_built_in: true, policy_count: 1 },
      { id: '7', name: null, known: false, policy_count: 1 },
      { id: '12', name: 'Berlin', description: 'Sites', known: true, is_built_in: false },
    ],
    synced_at: expect.any(String),
    problem: null,
  });
  expect(app.sandbox.requests).toEqual([]);
});

test('each tenant has its own names, and a renamed or deleted tag is no policy change', async () => {
  const [one, other] = [
    await taggedTenant('Berlin'),
    await taggedTenant('Oslo', { behaviour: { pageSize: 1 } }),
  ];
  await Promise.all([sync(one), sync(other)]);
  one.directory.update(TAGS, '12', { displayName: 'Bonn' });
  expect((await sync(one)).result).toMatchObject({ modified: 0 });
  expect(await namesOnPolicy(one)).toEqual(['Default', 'Bonn', null]);
  expect(await namesOnPolicy(other)).toEqual(['Default', 'Oslo', null]);
  one.directory.remove(TAGS, '12');
  await sync(one);
  expect(await namesOnPolicy(one)).toEqual(['Default', null, null]);
});

test('a failed read keeps the names, says why, and does not fail the sync', async () => {
  const tenant = await taggedTenant('Berlin');
  await sync(tenant);
  const before = await app.api.ok('GET', `${tenant.T}/scope-tags`);
  const mend = intercept(app, tenant, ({ path }) =>
    path === `/${TAGS}` ? { status: 500 } : undefined,
  );
  expect((await sync(tenant)).outcome).toBe('succeeded');
  expect(await app.api.ok('GET', `${tenant.T}/scope-tags`)).toEqual({
    ...before,
    problem: { reason_code: 'provider_unavailable', message: expect.stringContaining('500') },
  });
  mend();
  await sync(tenant);
  expect((await app.api.ok('GET', `${tenant.T}/scope-tags`)).problem).toBeNull();
});

test('without the permission every tag shows as unknown, and the permission is named', async () => {
  const tenant = await taggedTenant('Berlin', {
    roles: ['DeviceManagementConfiguration.Read.All'],
  });
  expect((await sync(tenant)).outcome).toBe('succeeded');
  expect(await namesOnPolicy(tenant)).toEqual([null, null, null]);
  expect(await app.api.ok('GET', `${tenant.T}/scope-tags`)).toMatchObject({
    synced_at: null,
    problem: { message: expect.stringContaining('The app needs DeviceManagementRBAC.Read.All') },
  });
});
