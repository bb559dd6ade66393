import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { servicesOf } from '../support/services.ts';
import { DEVICES, idsOf, useInventoryApp } from './inventory-support.ts';

const { app, tenantWith, sync, expectMirrored, packsOf } = useInventoryApp();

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
    expect(unencrypted.map((row) => row.is_encrypted)).toEqual(Array(14).fill('false'));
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
