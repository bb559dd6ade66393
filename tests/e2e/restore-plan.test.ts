import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { hold, intercept } from '../support/faults.ts';
import {
  CATALOG,
  PROFILES,
  catalogPolicy,
  include,
  numberedSettings,
  omaSetting,
  simpleSetting,
  typed,
} from '../support/intune-samples/index.ts';
import { restoreSteps } from '../support/intune-samples/restore.ts';
import { everythingStored } from '../support/stored-text.ts';

const app = useApp();
const { pair, backup, importFiles, preview, start, execute, restore, writes, withItems } =
  restoreSteps(app);
const policy = (name: string, value = 1, more = {}) =>
  catalogPolicy(name, [simpleSetting('limit', value)], more);
const setValue = (tenant, { id }, value: number) =>
  tenant.directory.update(CATALOG, id, { settings: policy('', value).settings });
const valueOf = (tenant, { id }) =>
  tenant.directory.get(CATALOG, id).settings[0].settingInstance.simpleSettingValue.value;
const calls = (tenant) =>
  writes(tenant).map(({ method, path }) => `${method} ${path.split('/').at(-1)}`);

/** A tenant whose policies were backed up with the value 1 and now have 2. */
async function drifted(...names: string[]) {
  const tenant = await app.tenant();
  const policies = names.map((name) => tenant.directory.add(CATALOG, policy(name)));
  const id = await backup(tenant, CATALOG);
  for (const one of policies) setValue(tenant, one, 2);
  return { tenant, policies, id };
}

describe('matching', () => {
  it('goes by id in the own tenant, through renames and namesakes, and recreates what is gone', async () => {
    const {
      tenant,
      policies: [first, second, gone],
      id,
    } = await drifted('Twin', 'Twin', 'Gone');
    tenant.directory.update(CATALOG, first.id, { name: 'Renamed' });
    tenant.directory.remove(CATALOG, gone.id);
    const extra = tenant.directory.add(CATALOG, policy('Added since', 9));

    const plan = await preview(tenant, id);
    expect(plan.items.map(({ action, target_id }) => [action, target_id])).toEqual([
      ['update', first.id],
      ['update', second.id],
      ['create', null],
    ]);
    expect(plan.items[1].differences).toEqual([
      { path: 'settings[limit].settingInstance.simpleSettingValue.value', from: 2, to: 1 },
    ]);
    const run = await execute(tenant, plan);
    expect(run.item('Gone')).toMatchObject({
      result: 'created',
      created: true,
      target_id: expect.any(String),
    });
    expect(valueOf(tenant, extra)).toBe(9);
    expect((await preview(tenant, id)).result).toMatchObject({ unchanged: 3 });
  });

  it('finds a policy past the first page in another tenant, and does not duplicate it', async () => {
    const { source, target } = await pair();
    source.directory.add(CATALOG, policy('Last'));
    for (let index = 0; index < 60; index++)
      target.directory.add(CATALOG, policy(`Other ${index}`));
    const last = target.directory.add(CATALOG, policy('Last', 2));
    await restore(target, await backup(source, CATALOG));
    expect(calls(target)).toEqual([`PUT ${last.id}`]);
  });

  it('refuses an ambiguous name until it is mapped, and never matches another platform or case', async () => {
    const { source, target } = await pair();
    const twin = source.directory.add(CATALOG, policy('Twin'));
    source.directory.add(CATALOG, policy('Base'));
    const [, chosen] = [2, 3].map((value) => target.directory.add(CATALOG, policy('Twin', value)));
    target.directory.add(CATALOG, policy('Base', 2, { platforms: 'macOS' }));
    target.directory.add(CATALOG, policy('base', 2));
    const id = await backup(source, CATALOG);

    expect((await preview(target, id)).items).toMatchObject([
      {
        action: 'refuse',
        reason_code: 'ambiguous_match',
        next_steps: [{ key: 'restore.add_mappings' }],
      },
      { action: 'create' },
    ]);
    expect(
      (await preview(target, id, { mappings: { [twin.id]: randomUUID() } })).item('Twin').action,
    ).toBe('refuse');
    const run = await restore(target, id, { mappings: { [twin.id.toUpperCase()]: chosen.id } });
    expect(run.items).toMatchObject([
      { result: 'updated', target_id: chosen.id },
      { result: 'created' },
    ]);
  });
});

describe('what is written', () => {
  it('keeps to the selection, and writes settings and assignments independently', async () => {
    const {
      tenant,
      policies: [settings, assigned, unselected],
      id,
    } = await drifted('Settings', 'Assigned', 'Unselected');
    const group = tenant.directory.addGroup('Added since');
    setValue(tenant, assigned, 1);
    tenant.directory.setAssignments(CATALOG, assigned.id, [include(group)]);
    const items = await app.api.all(`${tenant.W}/backups/${id}/items`);
    const item_ids = items.slice(0, 2).map((item) => item.id);

    await restore(tenant, id, { item_ids, assignments: 'skip' });
    expect(calls(tenant)).toEqual([`PUT ${settings.id}`]);
    await restore(tenant, id, { item_ids });
    expect(calls(tenant).slice(1)).toEqual(['POST assign']);
    expect(tenant.directory.get(CATALOG, assigned.id)!.assignments).toEqual([]);
    expect(valueOf(tenant, unselected)).toBe(2);
  });

  it('never writes an incomplete item, a placeholder or a token', async () => {
    const { source, target } = await pair();
    source.directory.add(CATALOG, catalogPolicy('Cut short', numberedSettings(30)));
    source.directory.add(
      CATALOG,
      catalogPolicy('Token', [
        simpleSetting('key', 'abc', 'Secret', { valueState: 'encryptedValueToken' }),
      ]),
    );
    const remove = intercept(app, source, ({ path }) =>
      path.includes(source.directory.objects(CATALOG)[0].id) ? { status: 500 } : undefined,
    );
    const id = await backup(source, CATALOG);
    remove();
    const run = await restore(target, id);
    expect(run).toMatchObject({ outcome: 'failed', reason_code: 'restore_refused' });
    expect(run.items.map(({ reason_code }) => reason_code)).toEqual([
      'item_incomplete',
      'secret_unavailable',
    ]);

    const masked = ['****', '[secret]'].map((value) => [
      `${value.length}.json`,
      typed('windows10CustomConfiguration', {
        displayName: `Masked ${value.length}`,
        omaSettings: [omaSetting('omaSettingString', 'Key', value, true)],
      }),
    ]);
    expect(
      (await restore(target, await importFiles(target, Object.fromEntries(masked)))).result,
    ).toMatchObject({ refused: 2 });
    expect(calls(target)).toEqual([]);
  });

  it('sends an imported XML value as base64, and keeps a secret out of a refusal that quotes it', async () => {
    const tenant = await app.tenant();
    const xml = '<key value="quoted-marker"/>';
    const id = await importFiles(tenant, {
      'custom.json': typed('windows10CustomConfiguration', {
        displayName: 'XML',
        omaSettings: [omaSetting('omaSettingStringXml', 'Rules', xml, true)],
      }),
    });
    const remove = intercept(app, tenant, ({ write }) =>
      write
        ? { status: 400, body: { error: { code: 'BadRequest', message: `Bad: ${xml}` } } }
        : undefined,
    );
    expect(await restore(tenant, id)).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_rejected',
    });
    remove();
    expect((await restore(tenant, id)).outcome).toBe('succeeded');
    expect(tenant.directory.objects(PROFILES)).toMatchObject([{ omaSettings: [{ value: xml }] }]);
    expect(await everythingStored(app)).not.toMatch(
      new RegExp(`quoted-marker|${btoa(xml).slice(0, 30)}`),
    );
  });

  it('goes on past an object that fails, and reports what reads back differently', async () => {
    const {
      tenant,
      policies: [rejected, ignored],
      id,
    } = await drifted('Rejected', 'Ignored', 'Fine');
    intercept(app, tenant, ({ write, path }) => {
      if (write && path.endsWith(rejected.id)) return { status: 400 };
      return write && path.endsWith(ignored.id) ? { status: 204 } : undefined;
    });
    const run = await restore(tenant, id);
    expect(run.outcome).toBe('partially_succeeded');
    expect(run.items).toMatchObject([
      { result: 'failed', reason_code: 'provider_rejected', written: false },
      {
        result: 'failed',
        reason_code: 'verification_failed',
        remaining_differences: [{ from: 2, to: 1 }],
      },
      { result: 'updated' },
    ]);
    expect(calls(tenant)).toHaveLength(3);
  });
});

describe('a plan', () => {
  it('refuses what has changed, vanished or appeared since the preview', async () => {
    const {
      tenant,
      policies: [edited, assigned, deleted, recreated],
      id,
    } = await drifted('Edited', 'Assigned', 'Deleted', 'Recreated', 'Fine');
    tenant.directory.remove(CATALOG, recreated.id);
    const plan = await preview(tenant, id);
    setValue(tenant, edited, 3);
    tenant.directory.setAssignments(CATALOG, assigned.id, [
      include(tenant.directory.addGroup('New')),
    ]);
    tenant.directory.remove(CATALOG, deleted.id);
    tenant.directory.add(CATALOG, policy('Recreated', 4));

    const run = await execute(tenant, plan);
    expect(run).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'restore_plan_stale',
      result: { refused: 4, updated: 1 },
    });
    expect(calls(tenant)).toHaveLength(1);
    expect(
      await app.api.all(`${tenant.W}/backups/${run.result.safety_backup_id}/items`),
    ).toMatchObject([{ name: 'Fine' }]);
  });

  it('writes nothing when the safety backup is incomplete', async () => {
    const {
      tenant,
      policies: [, second],
      id,
    } = await drifted('Readable', 'Unreadable');
    const plan = await preview(tenant, id);
    intercept(app, tenant, ({ path }) =>
      path.endsWith(`${second.id}/settings`) ? { status: 503 } : undefined,
    );
    const run = await execute(tenant, plan);
    expect(run).toMatchObject({
      outcome: 'failed',
      reason_code: 'safety_backup_incomplete',
      result: { safety_backup_id: null, skipped: 1, failed: 1 },
    });
    expect(calls(tenant)).toEqual([]);
  });

  it('runs once, for owners, in its own tenant and workspace', async () => {
    const { tenant, id } = await drifted('Policy');
    const [sibling, stranger, operator] = [
      await app.tenant({ workspace: tenant.W }),
      await app.tenant(),
      await app.user(tenant.W, 'operator'),
    ];
    const plan = await operator.run(tenant.T, 'restore.preview', { backup_id: id });
    const post = async ({ T }, type, parameters, api = app.api) => {
      const { status, body } = await api.post(`${T}/operations`, {
        type: `restore.${type}`,
        parameters,
      });
      return [status, body.code ?? body.id];
    };
    const { plan_id } = plan.result;
    expect((await post(tenant, 'execute', { plan_id }, operator))[0]).toBe(403);
    expect(await post(sibling, 'execute', { plan_id })).toEqual([409, 'plan_target_mismatch']);
    expect(await post(stranger, 'execute', { plan_id })).toEqual([404, 'plan_not_found']);
    expect(await post(stranger, 'preview', { backup_id: id })).toEqual([404, 'backup_not_found']);
    for (const bad of [
      { item_ids: [randomUUID()] },
      { assignments: 'merge' },
      { mappings: { a: 1 } },
      { collections: ['x'] },
    ]) {
      expect(await post(tenant, 'preview', { backup_id: id, ...bad })).toEqual([
        400,
        'invalid_request',
      ]);
    }

    const write = hold(app, tenant, (request) => request.write);
    const run = await start(tenant, plan);
    await write.reached;
    expect(await post(tenant, 'execute', { plan_id })).toEqual([200, run.id]);
    expect((await app.api.delete(`${tenant.W}/backups/${id}`)).status).toBe(409);
    write.release();
    expect((await app.api.finished(run)).outcome).toBe('succeeded');
    expect(await post(tenant, 'execute', { plan_id })).toEqual([409, 'plan_used']);
  });

  it('stops between objects when cancelled, and says what was done', async () => {
    const {
      tenant,
      policies: [first],
      id,
    } = await drifted('First', 'Second', 'Third');
    tenant.directory.setAssignments(CATALOG, first.id, [include(tenant.directory.addGroup('New'))]);
    const plan = await preview(tenant, id);
    const write = hold(app, tenant, (request) => request.write);
    const started = await start(tenant, plan);
    await write.reached;
    await app.api.ok('POST', `${tenant.W}/runs/${started.id}/cancel`);
    write.release();

    const run = await withItems(await app.api.finished(started));
    expect(run).toMatchObject({
      outcome: 'cancelled',
      result: { updated: 1, skipped: 2, safety_backup_id: expect.any(String) },
    });
    expect(calls(tenant)).toEqual(['POST assign', `PUT ${first.id}`]);
  });
});
