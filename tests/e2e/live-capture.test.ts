/** What live Graph hides from a plain read, or changes by itself. */
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  AM,
  CA,
  CATALOG,
  DM,
  ENROLLMENT,
  PROFILES,
  STRENGTHS,
  allDevices,
  base64,
  typed,
} from '../support/intune-samples/index.ts';
import { policy, restoreSteps } from '../support/intune-samples/restore.ts';
import { addDevicePreparation, addNotification } from '../support/intune-samples/special-cases.ts';

const app = useApp();
const { backup, diff, preview } = restoreSteps(app);
const APPS = `${AM}/mobileApps`;

async function itemsOf(tenant, ...collections: string[]) {
  const run = await app.api.run(tenant.T, 'backup.create', { collections });
  expect(run).toMatchObject({ outcome: 'succeeded' });
  return app.api.backupItems(run);
}

describe('a backup holds', () => {
  it('enrollment notifications with their messages, through pages of one', async () => {
    const tenant = await app.tenant({ behaviour: { pageSize: 1 } });
    for (const name of ['Welcome', 'Second']) addNotification(tenant.directory, name);
    const items = await itemsOf(tenant, ENROLLMENT);
    expect(items).toHaveLength(7);
    expect(items.find(({ name }) => name === 'Second').content.notificationChannels).toMatchObject([
      { channel: 'email', localizedNotificationMessages: [{ subject: 'Second by email' }] },
      { channel: 'push', localizedNotificationMessages: [{ subject: 'Second by push' }] },
    ]);
  });

  it("a device preparation policy's group, whose change a sync sees", async () => {
    const tenant = await app.tenant();
    const { prepared, group } = addDevicePreparation(tenant.directory);
    const [{ content }] = await itemsOf(tenant, CATALOG);
    expect(content.enrollmentTimeDeviceMembershipTargets).toMatchObject([{ targetId: group.id }]);

    const sync = () => app.api.run(tenant.T, 'policy.sync', { collections: [CATALOG] });
    await sync();
    tenant.directory.add(CATALOG, {
      ...tenant.directory.get(CATALOG, prepared.id),
      '#deviceGroups': [],
    });
    expect((await sync()).result.modified).toBe(1);
  });

  it('newer values of an enumeration, from a batch too', async () => {
    const tenant = await app.tenant();
    tenant.directory.add(CATALOG, policy('Android', { platforms: 'androidEnterprise' }));
    const [item] = await itemsOf(tenant, CATALOG, PROFILES);
    expect(item.content.platforms).toBe('androidEnterprise');
  });

  it('what Windows 365 gives only when it is selected', async () => {
    const tenant = await app.tenant();
    const collection = `${DM}/virtualEndpoint/provisioningPolicies`;
    const assignments = [
      {
        target: typed('cloudPcManagementGroupAssignmentTarget', {
          groupId: tenant.directory.addGroup('All').id,
        }),
      },
    ];
    tenant.directory.add(collection, { displayName: 'PCs', localAdminEnabled: true, assignments });
    expect(await itemsOf(tenant, collection)).toMatchObject([
      { content: { localAdminEnabled: true }, assignments },
    ]);
  });

  it("a Win32 app's install script", async () => {
    const tenant = await app.tenant();
    const content = base64('Start-Process setup.exe');
    tenant.directory.add(
      APPS,
      typed('win32LobApp', {
        displayName: 'Tool',
        committedContentVersion: '2',
        activeInstallScript: { targetId: 's1' },
        contentVersions: [
          { id: '2', scripts: [{ id: 's1', displayName: 'install.ps1', content }] },
        ],
      }),
    );
    expect(await itemsOf(tenant, APPS)).toMatchObject([
      { content: { installScripts: [{ content }] } },
    ]);
  });

  it('no token or QR code of an Android enrollment profile', async () => {
    const tenant = await app.tenant();
    const collection = `${DM}/androidDeviceOwnerEnrollmentProfiles`;
    tenant.directory.add(collection, {
      displayName: 'Kiosks',
      tokenValue: 'marker',
      wifiPassword: 'marker',
    });
    const shown = JSON.stringify(await itemsOf(tenant, collection));
    expect(shown).toContain('Kiosks');
    expect(shown).not.toMatch(new RegExp(`marker|${base64('marker')}`));
  });
});

describe('a list', () => {
  it('is read the cheaper way from the start when a later page times out', async () => {
    const tenant = await app.tenant({ behaviour: { pageSize: 2 } });
    for (const displayName of ['a', 'b', 'c', 'd', 'e']) {
      tenant.directory.add(
        APPS,
        typed('webApp', { displayName, assignments: [{ ...allDevices(), intent: 'required' }] }),
      );
    }
    intercept(app, tenant, ({ query }) =>
      query.$expand && query.$skiptoken ? { status: 504 } : undefined,
    );
    const items = await itemsOf(tenant, APPS);
    expect(items.map(({ name, assignments }) => `${name}${assignments.length}`)).toEqual([
      'a1',
      'b1',
      'c1',
      'd1',
      'e1',
    ]);
  });

  it('that times out its whole batch does not take the others with it', async () => {
    const tenant = await app.tenant();
    tenant.directory.add(CATALOG, policy('One'));
    tenant.directory.behaviour.expandTimesOut = ['mobileApps'];
    const stop = app.sandbox.interceptBatch(({ body }) =>
      JSON.stringify(body).includes('mobileApps?$expand') ? { status: 504 } : undefined,
    );
    expect(await itemsOf(tenant, APPS, CATALOG).finally(stop)).toHaveLength(1);
  });

  it('whose pages link in a circle ends a preview, a backup and an inventory alike', async () => {
    const tenant = await app.tenant();
    tenant.directory.add(CATALOG, policy('One'));
    const id = await backup(tenant, CATALOG);
    intercept(app, tenant, ({ path, query }) => {
      if (!/configurationPolicies$|managedDevices$/.test(path)) return undefined;
      const turn = query.turn === 'a' ? 'b' : 'a';
      const link = `${app.runtime.standIns.providerUrl}/beta${path}?turn=${turn}`;
      return { status: 200, body: { value: [{ id: turn, name: turn }], '@odata.nextLink': link } };
    });
    const runs = [
      await preview(tenant, id),
      await app.api.run(tenant.T, 'backup.create', { collections: [CATALOG] }),
      await app.api.run(tenant.T, 'inventory.sync'),
    ];
    for (const { message } of runs) expect(message).toContain('link in a circle');
  });
});

it('Conditional Access is read whole at its own rate', async () => {
  const tenant = await app.tenant();
  for (let index = 0; index < 25; index++) {
    tenant.directory.add(`${CA}/policies`, {
      displayName: `Policy ${index}`,
      state: 'disabled',
      conditions: {},
    });
  }
  const id = await backup(tenant, `${CA}/policies`);
  tenant.directory.behaviour.conditionalAccessIntervalMs = 8;
  expect((await preview(tenant, id)).result).toMatchObject({ unchanged: 25 });
  expect(app.sandbox.counts(tenant.directory).throttled).toBeGreaterThan(0);
});

describe('what Microsoft changes by itself is neither drift nor a reason to write', () => {
  const ios = (bundleId: string) => ({
    mobileAppIdentifier: typed('iosMobileAppIdentifier', { bundleId }),
  });
  const driver = {
    id: 'd1',
    name: 'Audio',
    version: '1',
    category: 'recommended',
    approvalStatus: 'needsReview',
  };
  it.each([
    [
      'the apps of an app group',
      `${AM}/iosManagedAppProtections`,
      { appGroupType: 'allApps', apps: [ios('a')] },
      { apps: [ios('a'), ios('b')] },
    ],
    [
      'a built-in role',
      `${DM}/roleDefinitions`,
      { isBuiltIn: true, rolePermissions: [] },
      { rolePermissions: [{ resourceActions: [{ allowedResourceActions: ['New'] }] }] },
    ],
    [
      'a built-in strength',
      STRENGTHS,
      { policyType: 'builtIn', allowedCombinations: ['fido2'] },
      { allowedCombinations: ['fido2', 'sms'] },
    ],
    [
      'a pause that ends',
      PROFILES,
      typed('windowsUpdateForBusinessConfiguration', { qualityUpdatesPaused: true }),
      { qualityUpdatesPaused: false },
    ],
    [
      'a driver that comes on offer',
      `${DM}/windowsDriverUpdateProfiles`,
      { approvalType: 'manual' },
      { driverInventories: [driver] },
    ],
    [
      'a driver that Intune approves',
      `${DM}/windowsDriverUpdateProfiles`,
      { approvalType: 'automatic' },
      { driverInventories: [{ ...driver, approvalStatus: 'approved' }] },
    ],
    [
      'an onboarding package from the connector',
      PROFILES,
      typed('windowsDefenderAdvancedThreatProtectionConfiguration', {
        advancedThreatProtectionAutoPopulateOnboardingBlob: true,
      }),
      { advancedThreatProtectionOnboardingBlob: 'new' },
    ],
    [
      "a store app's tracks",
      APPS,
      typed('androidManagedStoreApp'),
      { appTracks: [{ trackId: '1' }] },
    ],
    [
      'a new property with its default',
      PROFILES,
      typed('iosGeneralDeviceConfiguration'),
      { newSwitch: false, newMode: 'notConfigured' },
    ],
    [
      "a connector's heartbeat",
      `${DM}/mobileThreatDefenseConnectors`,
      {},
      { lastHeartbeatDateTime: '2026-01-01T00:00:00Z', partnerState: 'unresponsive' },
    ],
    [
      "an Autopilot device's enrollment",
      `${DM}/windowsAutopilotDeviceIdentities`,
      { serialNumber: '1' },
      { enrollmentState: 'enrolled', managedDeviceId: 'x' },
    ],
  ])('%s', async (_what, collection, object, change) => {
    const tenant = await app.tenant();
    const { id } = tenant.directory.add(collection, { displayName: 'One', ...object });
    const sync = () => app.api.run(tenant.T, 'policy.sync', { collections: [collection] });
    await sync();
    const before = await backup(tenant, collection);
    tenant.directory.update(collection, id, change);
    expect((await sync()).result).toMatchObject({ added: 0, modified: 0 });
    expect(await diff(tenant, before, await backup(tenant, collection))).toEqual([]);
    expect((await preview(tenant, before)).result).toMatchObject({
      create: 0,
      update: 0,
      refuse: 0,
    });
  });
});
