import { parse } from 'csv-parse/sync';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runPath } from '../support/api.ts';
import { type TestTenant, useApp } from '../support/app.ts';
import { hold, intercept } from '../support/faults.ts';
import { servicesOf } from '../support/services.ts';

const DEVICES = 'deviceManagement/managedDevices';
const APPS = 'deviceAppManagement/mobileApps';

// A step lists 100 objects, a pack holds 50, and a list may have 10,000.
const app = useApp({ settings: { TENANTOPS_SLICE_SIZE: '5' } });

async function tenantWith(deviceCount: number, devicePageSize = 40) {
  const tenant = await app.tenant({ behaviour: { devicePageSize } });
  tenant.directory.addDevices(deviceCount);
  tenant.directory.add(APPS, {
    '@odata.type': '#microsoft.graph.win32LobApp',
    displayName: '7-Zip',
    publisher: 'Igor Pavlov',
    displayVersion: '24.09',
  });
  return tenant;
}

const sync = (tenant: TestTenant) => app.api.run(tenant.T, 'inventory.sync');
const idsOf = (objects: any[]) => objects.map(({ id }) => String(id)).toSorted();
const counts = (total: number, added = 0, modified = 0, removed = 0) => ({
  total,
  added,
  modified,
  removed,
});
const isLaterPage = (request: any) =>
  request.path === `/${DEVICES}` && '$skiptoken' in request.query;

async function expectMirrored(tenant: TestTenant) {
  const listed = await app.api.all(`${tenant.T}/devices`);
  expect(idsOf(listed)).toEqual(idsOf(tenant.directory.objects(DEVICES)));
  return listed;
}

async function packsOf(tenant: TestTenant) {
  const blobs = await servicesOf(app).storage.blobs('inventory').list(`${tenant.id}/`);
  return blobs.map(({ name }) => name);
}

describe('inventory.sync', () => {
  test('stores devices and apps, and says when it did', async () => {
    const tenant = await tenantWith(7);
    const never = { items: [], next_cursor: null, total: 0, synced_at: null };
    expect(await app.api.ok('GET', `${tenant.T}/devices`)).toEqual(never);

    const run = await sync(tenant);
    expect(run).toMatchObject({
      outcome: 'succeeded',
      result: { devices: counts(7, 7), apps: counts(1, 1) },
      progress: { done: 8, total: 8 },
    });
    expect(await expectMirrored(tenant)).toContainEqual(
      expect.objectContaining({
        name: 'DEVICE-000002',
        serial_number: 'SN000002',
        operating_system: 'iOS',
        user_principal_name: 'user000002@example.com',
        is_encrypted: true,
      }),
    );
    expect(await app.api.ok('GET', `${tenant.T}/apps`)).toMatchObject({
      items: [{ name: '7-Zip', type: 'win32LobApp', version: '24.09', is_built_in: false }],
      total: 1,
      synced_at: expect.any(String),
    });
    expect(app.sandbox.counts(tenant.directory).writes).toBe(0);
  });

  test('rewrites only the packs with a change, and deletes those that are replaced', async () => {
    const tenant = await tenantWith(800, 200);
    await sync(tenant);
    const [before, packs] = [await expectMirrored(tenant), await packsOf(tenant)];
    expect(packs.length).toBeGreaterThan(17);
    expect((await sync(tenant)).result).toEqual({ devices: counts(800), apps: counts(1) });
    expect(await packsOf(tenant)).toEqual(packs);

    const [renamed, retired] = [before[10], before[500]];
    tenant.directory.update(DEVICES, renamed.id, { deviceName: 'Renamed' });
    tenant.directory.remove(DEVICES, retired.id);
    tenant.directory.add(DEVICES, { deviceName: 'New' });
    expect((await sync(tenant)).result.devices).toEqual(counts(800, 1, 1, 1));
    const after = await expectMirrored(tenant);
    const isUntouched = ({ name }: any) =>
      ![renamed.name, retired.name, 'Renamed', 'New'].includes(name);
    expect(after.filter(isUntouched)).toEqual(before.filter(isUntouched));
    const changed = after.find(({ id }) => id === renamed.id);
    expect(changed).toMatchObject({ name: 'Renamed', first_seen_at: renamed.first_seen_at });
    expect(changed.updated_at > renamed.updated_at).toBe(true);

    await sync(tenant);
    const left = await packsOf(tenant);
    expect(packs.filter((name) => !left.includes(name)).length).toBeOneOf([2, 3]);
  });

  test('follows a list that grows past one step, shrinks again and empties', async () => {
    const tenant = await tenantWith(30);
    await sync(tenant);
    tenant.directory.addDevices(220);
    expect((await sync(tenant)).result.devices).toEqual(counts(250, 220));
    const ids = idsOf(await expectMirrored(tenant));
    for (const id of ids.slice(20)) tenant.directory.remove(DEVICES, id);
    expect((await sync(tenant)).result.devices).toEqual(counts(20, 0, 0, 230));
    await expectMirrored(tenant);
    for (const id of ids.slice(0, 20)) tenant.directory.remove(DEVICES, id);
    expect((await sync(tenant)).result.devices).toEqual(counts(0, 0, 0, 20));
    await expectMirrored(tenant);
  });

  test('a listing that fails part-way removes nothing, and the apps still sync', async () => {
    const tenant = await tenantWith(250);
    await sync(tenant);
    const before = await app.api.all(`${tenant.T}/devices`);
    let pages = 0;
    intercept(app, tenant, (request) =>
      isLaterPage(request) && ++pages > 3 ? { status: 503 } : undefined,
    );
    const run = await sync(tenant);
    expect(run).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'provider_unavailable',
      result: { devices: null, apps: counts(1) },
    });
    expect(await app.api.itemsOf(run)).toMatchObject([
      { name: 'devices', result: 'failed', next_steps: [{ key: 'run.retry' }] },
      { name: 'apps', result: 'synced' },
    ]);
    expect(await app.api.all(`${tenant.T}/devices`)).toEqual(before);
  });

  test('names a missing permission, and fails without a licence', async () => {
    const limited = await app.tenant({ roles: ['DeviceManagementApps.Read.All'] });
    expect(await sync(limited)).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'provider_permission_missing',
      message: expect.stringContaining('The app needs DeviceManagementManagedDevices.Read.All'),
    });
    expect(await sync(await app.tenant({ licensed: false }))).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_not_licensed',
    });
  });

  /** Serves the devices as pages of the test's own making. */
  function servePages(tenant: TestTenant, pageAt: (index: number) => object[] | undefined) {
    return intercept(app, tenant, ({ path, query }) => {
      if (path !== `/${DEVICES}`) return undefined;
      const index = Number(query.$skiptoken ?? 0);
      const link = `${app.runtime.standIns.providerUrl}/beta/${DEVICES}?$skiptoken=${index + 1}`;
      const next = pageAt(index + 1) && { '@odata.nextLink': link };
      return { status: 200, body: { value: pageAt(index), ...next } };
    });
  }

  test('pages that shift neither count a device twice nor remove one that exists', async () => {
    const tenant = await tenantWith(130);
    await sync(tenant);
    const [slipped, unsure, deleted, ...others] = tenant.directory.objects(DEVICES);
    tenant.directory.remove(DEVICES, deleted!.id);
    servePages(tenant, (index) => [others.slice(0, 110), [], others.slice(90)][index]);
    intercept(app, tenant, ({ path }) => (path.endsWith(unsure!.id) ? { status: 503 } : undefined));
    expect((await sync(tenant)).result.devices).toEqual(counts(129, 0, 0, 1));
    expect(idsOf(await expectMirrored(tenant))).toContain(slipped!.id);
  });

  test.each([
    ['go on without anything new', () => [{ id: 'a' }]],
    ['without an id', (index: number) => (index === 0 ? [{ deviceName: 'x' }] : undefined)],
    [
      'more than 10000',
      (index: number) => Array.from({ length: 5000 }, (_, n) => ({ id: `${index}-${n}` })),
    ],
  ])('does not trust pages: %s', async (message, pageAt) => {
    const tenant = await tenantWith(0);
    servePages(tenant, pageAt);
    expect(await sync(tenant)).toMatchObject({
      reason_code: 'provider_rejected',
      message: expect.stringContaining(message),
      result: { devices: null },
    });
  });

  test.each(['concurrent', 'after'] as const)(
    'counts once when activities come twice (%s)',
    async (mode) => {
      const tenant = await tenantWith(150);
      await app.runtime.duplicateActivities(mode);
      onTestFinished(() => app.runtime.duplicateActivities('off'));
      expect((await sync(tenant)).result.devices).toEqual(counts(150, 150));
      const [first] = await expectMirrored(tenant);
      tenant.directory.remove(DEVICES, first.id);
      expect((await sync(tenant)).result.devices).toEqual(counts(149, 0, 0, 1));
      await expectMirrored(tenant);
    },
  );

  test('goes on after the host is killed between two slices', async () => {
    const tenant = await tenantWith(250);
    let pages = 0;
    const { reached, release } = hold(
      app,
      tenant,
      (request) => isLaterPage(request) && ++pages === 4,
    );
    const run = await app.api.start(tenant.T, 'inventory.sync');
    await reached;
    await app.runtime.killHost();
    release();
    await app.runtime.restartHost();
    expect((await app.api.finished(run)).result.devices).toEqual(counts(250, 250));
    await expectMirrored(tenant);
  });

  test('a cancelled run leaves the inventory as it was', async () => {
    const tenant = await tenantWith(10);
    await sync(tenant);
    tenant.directory.addDevices(100);
    const { reached } = hold(app, tenant, isLaterPage);
    const run = await app.api.start(tenant.T, 'inventory.sync');
    await reached;
    await app.api.ok('POST', `${runPath(run)}/cancel`);
    expect((await app.api.finished(run)).outcome).toBe('cancelled');
    expect(await app.api.all(`${tenant.T}/devices`)).toHaveLength(10);
  });
});

describe('the lists', () => {
  test('filter without regard to case, and take every character as text', async () => {
    const tenant = await tenantWith(120);
    const odd = "O'Brien's (.*) PC' or 1 eq 1";
    tenant.directory.add(DEVICES, { deviceName: odd, operatingSystem: 'Linux' });
    await sync(tenant);
    const names = async (list: string, filter: Record<string, string>) =>
      (await app.api.all(`${tenant.T}/${list}?${new URLSearchParams(filter).toString()}`)).map(
        ({ name }) => name,
      );
    expect(await names('devices', { operating_system: 'WINDOWS' })).toHaveLength(48);
    expect(
      await names('devices', { compliance_state: 'noncompliant', is_encrypted: 'false' }),
    ).toHaveLength(6);
    expect(await names('devices', { search: ' sn000017 ' })).toEqual(['DEVICE-000017']);
    expect(await names('devices', { search: '.*' })).toEqual([odd]);
    expect(await names('devices', { operating_system: "x' or 'a' eq 'a" })).toEqual([]);
    expect(await names('apps', { type: 'win32lobapp', search: 'pavlov' })).toEqual(['7-Zip']);
    expect(await names('apps', { is_built_in: 'true' })).toEqual([]);
    for (const [field, value] of [
      ['is_encrypted', 'maybe'],
      ['format', 'xls'],
      ['search', 'x'.repeat(257)],
      ['cursor', 'abc'],
    ]) {
      const reply = await app.api.get(`${tenant.T}/devices?${field}=${value}`);
      expect([reply.status, reply.body.field]).toEqual([400, field]);
    }
  });

  test('a cursor stays good across a sync that packs the devices anew', async () => {
    const tenant = await tenantWith(30);
    await sync(tenant);
    const original = idsOf(tenant.directory.objects(DEVICES));
    const first = await app.api.ok('GET', `${tenant.T}/devices?limit=12`);
    tenant.directory.addDevices(150);
    await sync(tenant);
    const rest = await app.api.ok(
      'GET',
      `${tenant.T}/devices?limit=200&cursor=${first.next_cursor}`,
    );
    expect(idsOf([...first.items, ...rest.items]).filter((id) => original.includes(id))).toEqual(
      original,
    );
  });

  test('export every match as CSV in which no cell is a formula', async () => {
    const tenant = await tenantWith(260);
    const hostile = {
      deviceName: '=HYPERLINK("x","y")',
      model: 'Büro, "groß"',
      serialNumber: '-1+1',
    };
    const { id } = tenant.directory.add(DEVICES, hostile);
    await sync(tenant);
    const reply = await app.api.get(`${tenant.T}/devices?format=csv`);
    expect(reply.headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(reply.headers.get('content-disposition')).toBe('attachment; filename="devices.csv"');
    const plain = await app.api.get(`${tenant.T}/devices?format=csv`, {
      'accept-encoding': 'identity',
    });
    expect([reply, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual([
      'gzip',
      null,
    ]);
    expect(plain.body).toBe(reply.body);
    const rows: any[] = parse(reply.bytes, { bom: true, columns: true });
    const listed = await expectMirrored(tenant);
    expect(idsOf(rows)).toEqual(idsOf(listed));
    expect(Object.keys(rows[0])).toEqual(Object.keys(listed[0]));
    expect(rows.find((row) => row.id === id)).toMatchObject({
      name: `'${hostile.deviceName}`,
      model: hostile.model,
      serial_number: "'-1+1",
    });

    const filtered = await app.api.get(`${tenant.T}/devices?is_encrypted=false`, {
      accept: 'text/csv',
    });
    const unencrypted: any[] = parse(filtered.bytes, { bom: true, columns: true });
    expect(unencrypted.map((row) => row.is_encrypted)).toEqual(Array(13).fill('false'));
    const none = await app.api.get(`${tenant.T}/apps?format=csv&search=nothing`);
    expect(none.body).toMatch(/^\uFEFFid,name,[a-z_,]+\r\n$/);
    const json = await app.api.get(`${tenant.T}/apps`, {
      accept: 'text/csv;q=0.5, application/json',
    });
    expect(json.body.items).toHaveLength(1);
  });

  test('a lost pack is an error, and never a shorter list', async () => {
    const tenant = await tenantWith(80);
    await sync(tenant);
    const packs = await packsOf(tenant);
    await servicesOf(app).storage.blobs('inventory').remove(packs[1]!);
    for (const query of ['format=csv', 'limit=200']) {
      expect((await app.api.get(`${tenant.T}/devices?${query}`)).body.code).toBe('internal_error');
    }
  });

  test("are for the workspace's readers only", async () => {
    const [tenant, other] = [await tenantWith(1), await app.api.workspace()];
    await sync(tenant);
    expect(await (await app.user(tenant.W, 'reader')).all(`${tenant.T}/devices`)).toHaveLength(1);
    const stranger = await app.user(other, 'owner');
    expect((await stranger.get(`${tenant.T}/devices`)).status).toBe(404);
    expect((await stranger.get(`${other}/tenants/${tenant.id}/devices?format=csv`)).status).toBe(
      404,
    );
  });
});
