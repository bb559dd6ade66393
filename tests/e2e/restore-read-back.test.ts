import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  CA,
  CATALOG,
  DM,
  PROFILES,
  allDevices,
  catalogPolicy,
  numberedSettings,
  simpleSetting,
  typed,
} from '../support/intune-samples/index.ts';
import { named, policy, restoreSteps, shortfalls } from '../support/intune-samples/restore.ts';

const app = useApp();
const { pair, backup, importFiles, preview, restore, diff, writes } = restoreSteps(app);

/** Changes a new profile as Graph might, just before it is first read. */
function onReadingBack(tenant, changes: object) {
  const remove = intercept(app, tenant, ({ write }) => {
    const [created] = tenant.directory.objects(PROFILES);
    if (write || !created) return;
    tenant.directory.update(PROFILES, created.id, changes);
    remove();
  });
}

describe('reading back', () => {
  it('accepts that a catalog secret comes back as a token', async () => {
    const tenant = await app.tenant();
    const secret = simpleSetting('key', 'hunter2', 'Secret', { valueState: 'notEncrypted' });
    const id = await importFiles(tenant, { 'a.json': catalogPolicy('Wi-Fi', [secret]) });
    expect(shortfalls(await restore(tenant, id))).toEqual([]);
    expect(JSON.stringify(writes(tenant))).toContain('hunter2');
    expect((await preview(tenant, id)).items).toMatchObject([
      { action: 'unchanged', problems: [{ code: 'secret_unavailable' }] },
    ]);
  });

  it.each([
    ['a key that is withheld', { preSharedKey: null }, 'update'],
    ['a key that is said to be set', { preSharedKey: null, preSharedKeyIsSet: true }, 'unchanged'],
    ['neutral defaults', { description: '', proxy: { port: 80, bypass: false } }, 'unchanged'],
    ['other defaults', { meteredLimit: 'unrestricted' }, 'update'],
  ])('accepts %s', async (_what, changes, next) => {
    const { source, target } = await pair();
    const wifi = {
      displayName: 'Office',
      description: null,
      meteredLimit: null,
      preSharedKey: 'hunter2',
      proxy: { port: 80 },
    };
    source.directory.add(PROFILES, typed('windowsWifiConfiguration', wifi));
    const id = await backup(source, PROFILES);
    onReadingBack(target, changes);
    expect(await restore(target, id)).toMatchObject({
      outcome: 'succeeded',
      result: { created: 1 },
    });
    expect((await preview(target, id)).item('Office').action).toBe(next);
  });

  it('still fails a value that was to be cleared and is not', async () => {
    const tenant = await app.tenant();
    const { id } = tenant.directory.add(
      PROFILES,
      typed('windowsWifiConfiguration', { displayName: 'Office', proxy: null }),
    );
    const original = await backup(tenant, PROFILES);
    tenant.directory.update(PROFILES, id, { proxy: 'proxy.example.com' });
    intercept(app, tenant, ({ write }) => (write ? { status: 204 } : undefined));
    expect((await restore(tenant, original)).reason_code).toBe('verification_failed');
  });
});

describe('a Graph that differs from the sandbox', () => {
  it('may answer every write without a body, and know no Default tag', async () => {
    const { source, target } = await pair();
    const id = await importFiles(source, {
      'a.json': policy('Plain', { roleScopeTagIds: [], assignments: [allDevices()] }),
    });
    intercept(app, target, ({ write }) => (write ? { status: 204, perform: true } : undefined));
    expect((await restore(target, id)).outcome).toBe('succeeded');
    expect(writes(target)).toMatchObject([{ body: { roleScopeTagIds: [] } }, { method: 'POST' }]);
  });

  it('may give an inventory policy’s settings only by $expand', async () => {
    const { source, target } = await pair();
    const inventory = `${DM}/inventoryPolicies`;
    source.directory.add(inventory, catalogPolicy('Hardware', numberedSettings(3)));
    for (const tenant of [source, target]) {
      intercept(app, tenant, ({ path }) =>
        path.endsWith('/settings') ? { status: 404 } : undefined,
      );
    }
    expect((await restore(target, await backup(source, inventory))).outcome).toBe('succeeded');
    expect(named(target, 'Hardware', inventory).settings).toHaveLength(3);
  });

  it('may give an approval code that is only the requestId, and no request by id', async () => {
    const { source, target } = await pair();
    source.directory.add(CATALOG, policy('Held'));
    intercept(app, target, ({ write, path, headers }) => {
      if (path.includes('operationApprovalRequests/')) return { status: 405 };
      if (path.endsWith('operationApprovalRequests')) {
        return {
          status: 200,
          body: { value: [{ id: '1', requestId: 'code', status: 'approved' }] },
        };
      }
      if (!write || headers['x-msft-approval-code'] === 'code') return undefined;
      return { status: 403, headers: { 'x-msft-approval-code': 'code' } };
    });
    expect((await restore(target, await backup(source, CATALOG))).outcome).toBe('succeeded');
  });
});

describe('writes with an address of their own', () => {
  it('set a strength’s combinations and the default sign-in branding', async () => {
    const { source, target } = await pair();
    const strengths = `${CA}/authenticationStrengths/policies`;
    source.directory.add(strengths, { displayName: 'Keys', allowedCombinations: ['fido2'] });
    target.directory.add(strengths, { displayName: 'Keys', allowedCombinations: ['password'] });
    source.directory.add(`organization/${source.directory.id}/branding/localizations`, {
      id: '0',
      signInPageText: 'Welcome',
    });
    const collections = [strengths, 'organization/{id}/branding/localizations'];
    const id = await backup(source, ...collections);
    expect(shortfalls(await restore(target, id))).toEqual([]);
    expect(writes(target).map(({ path }) => path.split('/').at(-1))).toEqual([
      'updateAllowedCombinations',
      'branding',
    ]);
    expect(await diff(target, id, await backup(target, ...collections))).toEqual([]);
  });
});
