import { randomUUID } from 'node:crypto';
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
    [
      'neutral defaults',
      { description: '', newSwitch: false, newOptions: { mode: 'none' } },
      'unchanged',
    ],
    ['an enumeration for a null', { meteredConnectionLimit: 'notConfigured' }, 'unchanged'],
    ['other defaults', { meteredConnectionLimit: 'unrestricted' }, 'update'],
  ])('accepts %s', async (_what, changes, next) => {
    const { source, target } = await pair();
    const wifi = {
      displayName: 'Office',
      description: null,
      meteredConnectionLimit: null,
      preSharedKey: 'hunter2',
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

  it('accepts a default in place of a value that it cleared', async () => {
    const tenant = await app.tenant();
    const wifi = typed('windowsWifiConfiguration', {
      displayName: 'Office',
      meteredConnectionLimit: null,
    });
    const { id } = tenant.directory.add(PROFILES, wifi);
    const original = await backup(tenant, PROFILES);
    tenant.directory.update(PROFILES, id, { meteredConnectionLimit: 'fixed' });
    intercept(app, tenant, ({ write }) => {
      if (write) tenant.directory.update(PROFILES, id, { meteredConnectionLimit: 'unrestricted' });
      return write ? { status: 204 } : undefined;
    });
    const run = await restore(tenant, original);
    expect(run.outcome).toBe('succeeded');
    expect(run.item('Office').problems[0].message).toContain('filled in meteredConnectionLimit');
  });

  it('sees no difference between no description and an empty one', async () => {
    const { source, target } = await pair();
    source.directory.add(PROFILES, typed('windowsWifiConfiguration', { displayName: 'Office' }));
    const id = await backup(source, PROFILES);
    onReadingBack(target, { description: '' });
    await restore(target, id);
    expect(named(target, 'Office', PROFILES).description).toBe('');
    expect((await preview(target, id)).items).toMatchObject([
      { action: 'unchanged', problems: [] },
    ]);
    expect(await diff(target, id, await backup(target, PROFILES))).toEqual([]);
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

  it.each([{ status: 404 }, { status: 200, body: { value: [] } }])(
    'may answer %j for ADMX definitions, and then only an uploaded one is refused',
    async (reply) => {
      const { source, target } = await pair();
      const templates = `${DM}/groupPolicyConfigurations`;
      const add = ({ directory }, displayName, origin, id) =>
        directory.add(templates, {
          displayName,
          policyConfigurationIngestionType: origin,
          definitionValues: [{ enabled: true, definition: { id, displayName, classType: 'user' } }],
        });
      const [builtIn, uploaded] = [randomUUID(), randomUUID()];
      add(source, 'Built in', 'builtIn', builtIn);
      add(source, 'Uploaded', 'custom', uploaded);
      add(target, 'Other', 'builtIn', builtIn);
      intercept(app, target, ({ path }) => {
        if (path.includes('groupPolicyDefinitions/')) return { status: 404 };
        return path.endsWith('groupPolicyDefinitions') ? reply : undefined;
      });
      const run = await restore(target, await backup(source, templates));
      expect(run.item('Built in').result).toBe('created');
      expect(run.item('Uploaded').reason_code).toBe('reference_unresolved');
      expect(JSON.stringify(writes(target))).not.toContain(uploaded);
    },
  );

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
      'localizations',
    ]);
    expect(await diff(target, id, await backup(target, ...collections))).toEqual([]);
  });
});
