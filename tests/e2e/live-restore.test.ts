/** Rules of the live service, which a restore must follow to write the right thing. */
import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  AM,
  CA,
  CATALOG,
  DEFENDER,
  DM,
  FILTERS,
  PROFILES,
  allDevices,
  base64,
  typed,
} from '../support/intune-samples/index.ts';
import { filter, named, policy, shortfalls } from '../support/intune-samples/restore.ts';
import { edrFromConnector } from '../support/intune-samples/special-cases.ts';

import { restoreCases, said } from '../support/intune-samples/restore-cases.ts';

const app = useApp();
const {
  pair,
  backup,
  importFiles,
  preview,
  start,
  restore,
  withItems,
  writes,
  bodies,
  expectSettles,
  drifted,
  copied,
} = restoreCases(app);

const APPS = `${AM}/mobileApps`;
const INTENTS = `${DM}/intents`;
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();

describe('what Graph does not echo, and operational state', () => {
  it.each([
    [base64('fix'), true],
    [null, false],
  ])(
    'a remediation with the script %s is assigned with runRemediationScript %s',
    async (remediationScriptContent, runRemediationScript) => {
      const script = {
        detectionScriptContent: base64('check'),
        remediationScriptContent,
        assignments: [allDevices()],
      };
      const { target, id } = await copied(`${DM}/deviceHealthScripts`, script);
      await expectSettles(target, id);
      expect(named(target, 'One', `${DM}/deviceHealthScripts`).assignments).toMatchObject([
        { runRemediationScript },
      ]);
    },
  );

  it('a remediation that gets its script back is made to run it', async () => {
    const script = { remediationScriptContent: base64('fix'), assignments: [allDevices()] };
    const { tenant, original, live } = await drifted(`${DM}/deviceHealthScripts`, script, {
      remediationScriptContent: null,
    });
    await expectSettles(tenant, original);
    expect(live().assignments).toMatchObject([{ runRemediationScript: true }]);
  });

  it.each([true, false])(
    "a ring's pause (%s at the backup) is left, and the plan says so",
    async (paused) => {
      const ring = typed('windowsUpdateForBusinessConfiguration', {
        featureUpdatesPaused: paused,
        qualityUpdatesDeferralPeriodInDays: 3,
      });
      const { tenant, original, live } = await drifted(PROFILES, ring, {
        featureUpdatesPaused: !paused,
        qualityUpdatesDeferralPeriodInDays: 9,
      });
      expect(said((await expectSettles(tenant, original)).item('One'))).toMatch(
        /feature updates .* paused/,
      );
      expect(live()).toMatchObject({
        featureUpdatesPaused: !paused,
        qualityUpdatesDeferralPeriodInDays: 3,
      });
      expect(live()).not.toHaveProperty('featureUpdatesPauseExpiryDateTime');
    },
  );

  it('a key in a file that Graph never gives back is written once', async () => {
    const tenant = await app.tenant();
    const id = await importFiles(tenant, {
      'a.json': typed('iosWiFiConfiguration', { displayName: 'One', preSharedKey: 'hunter2' }),
    });
    await restore(tenant, id);
    tenant.directory.update(PROFILES, named(tenant, 'One', PROFILES).id, { preSharedKey: null });
    expect((await preview(tenant, id)).items).toMatchObject([
      { action: 'unchanged', problems: [{ code: 'secret_unavailable' }] },
    ]);
  });

  it('decisions on drivers are made again where the driver is on offer', async () => {
    const profiles = `${DM}/windowsDriverUpdateProfiles`;
    const inventory = (...statuses: string[]) => ({
      driverInventories: statuses.map((approvalStatus, index) => ({
        id: `d${index}`,
        name: `Driver ${index}`,
        version: '1',
        approvalStatus,
      })),
    });
    const { tenant, original, live } = await drifted(
      profiles,
      inventory('approved', 'declined', 'needsReview', 'approved'),
      inventory('suspended', 'needsReview', 'approved'),
    );
    expect(said((await expectSettles(tenant, original)).item('One'))).toMatch(
      /not on offer here: 1.*stay so: 1/,
    );
    expect(live()).toMatchObject(inventory('approved', 'declined', 'approved'));
  });
});

describe('a feature update', () => {
  const UPDATES = `${DM}/windowsFeatureUpdateProfiles`;
  const from = (days: number) => ({ rolloutSettings: { offerStartDateTimeInUTC: inDays(days) } });

  it('whose date has passed is refused in the preview, and never created without it', async () => {
    const { target, id } = await copied(UPDATES, from(-3));
    expect((await restore(target, id)).items).toMatchObject([
      { action: 'refuse', message: expect.stringContaining('in the past') },
    ]);
    expect(writes(target)).toEqual([]);
  });

  it('is updated without a date that is unchanged', async () => {
    const { tenant, original } = await drifted(
      UPDATES,
      { ...from(-3), description: 'Old' },
      { description: 'New' },
    );
    await expectSettles(tenant, original);
    expect(bodies(tenant)).toEqual([{ description: 'Old' }]);
  });

  it('whose date is to come is created with it', async () => {
    const dates = from(5);
    const { target, id } = await copied(UPDATES, dates);
    await expectSettles(target, id);
    expect(named(target, 'One', UPDATES)).toMatchObject(dates);
  });
});

describe('a policy that Microsoft moved to the catalog', () => {
  const intent = { id: randomUUID(), templateId: randomUUID() };
  it.each([
    [INTENTS, intent, policy('One')],
    [INTENTS, intent, policy('Renamed', { creationSource: `Migration_DI_${intent.id}` })],
    [PROFILES, typed('windowsDeliveryOptimizationConfiguration'), policy('One')],
    [`${DM}/groupPolicyConfigurations`, {}, policy('One')],
  ])(
    'from %s is named, and gets no copy unless that is asked for',
    async (collection, object, moved) => {
      const { target, id } = await copied(collection, object);
      const successor = target.directory.add(CATALOG, moved);
      const { items } = await restore(target, id);
      expect(items).toMatchObject([
        { reason_code: 'superseded', message: expect.stringContaining(successor.id) },
      ]);
      expect(writes(target)).toEqual([]);
      const [{ source_id }] = items;
      expect(
        (await preview(target, id, { mappings: { [source_id]: source_id } })).result.create,
      ).toBe(1);
    },
  );

  it('is not one for another platform, or one that stood beside it in the backup', async () => {
    const { source, target } = await pair();
    source.directory.add(
      PROFILES,
      typed('iosGeneralDeviceConfiguration', { displayName: 'Passcode' }),
    );
    source.directory.add(INTENTS, { displayName: 'Both', templateId: randomUUID() });
    for (const { directory } of [source, target]) directory.add(CATALOG, policy('Both'));
    target.directory.add(CATALOG, policy('Passcode'));
    expect(
      (await preview(target, await backup(source, PROFILES, INTENTS, CATALOG))).result,
    ).toMatchObject({ create: 2, refuse: 0 });
  });

  it('keeps its creationSource in a PUT', async () => {
    const { tenant, original, live } = await drifted(
      CATALOG,
      policy('One', { displayName: undefined, creationSource: 'Migration_DI_1' }),
      { description: 'New' },
    );
    await expectSettles(tenant, original);
    expect(live()).toMatchObject({ description: '', creationSource: 'Migration_DI_1' });
  });
});

describe('an EDR policy that onboards from the connector', () => {
  it('is created with the placeholder where there is a connector, and refused elsewhere', async () => {
    const { source, target } = await pair();
    source.directory.add(CATALOG, edrFromConnector('EDR'));
    const id = await backup(source, CATALOG);
    expect((await preview(target, id)).items).toMatchObject([
      { action: 'refuse', message: expect.stringContaining('Connect Defender') },
    ]);
    target.directory.add(`${DM}/mobileThreatDefenseConnectors`, {
      id: DEFENDER,
      partnerState: 'enabled',
    });
    expect((await expectSettles(target, id)).item('EDR').problems).toEqual([]);
    expect(JSON.stringify(bodies(target))).toContain(
      '"value":"Microsoft ATP connector enabled","valueState":"notEncrypted"',
    );
  });
});

describe('what an update must leave out', () => {
  it.each([
    [FILTERS, { ...filter('old'), evaluationMode: 'standard' }, { rule: 'new' }],
    [`${AM}/windowsManagedAppProtections`, { printBlocked: true }, { printBlocked: false }],
    [APPS, typed('webApp', { appUrl: 'https://example.com', notes: 'Old' }), { notes: 'New' }],
    [
      `${CA}/policies`,
      {
        state: 'disabled',
        conditions: { clientAppTypes: ['all'] },
        sessionControls: { disableResilienceDefaults: false, persistentBrowser: { mode: 'never' } },
      },
      { conditions: { clientAppTypes: ['browser'] } },
    ],
  ])('in %s', async (collection, object, change) => {
    const { tenant, original } = await drifted(collection, object, change);
    expect((await expectSettles(tenant, original)).result.updated).toBe(1);
    expect(writes(tenant).map(({ status }) => status < 300)).toEqual([true]);
  });

  it('is a check-in period of 0, which stands for 30', async () => {
    const settings = { deviceComplianceCheckinThresholdDays: 0, secureByDefault: true };
    const { tenant, original } = await drifted(
      `${DM}/settings`,
      { ...settings, displayName: undefined },
      { secureByDefault: false },
    );
    await expectSettles(tenant, original);
    tenant.directory.add(`${DM}/settings`, {
      ...settings,
      deviceComplianceCheckinThresholdDays: 90,
    });
    await expectSettles(tenant, original);
    expect(bodies(tenant)).toEqual([
      { settings: { secureByDefault: true } },
      { settings: { deviceComplianceCheckinThresholdDays: 30 } },
    ]);
  });

  it('is a value that Graph cannot clear, and the run says so', async () => {
    const { tenant, original, live } = await drifted(
      `${AM}/windowsManagedAppProtections`,
      { printBlocked: true },
      { printBlocked: false, appActionIfUnableToAuthenticateUser: 'wipe' },
    );
    expect(await restore(tenant, original)).toMatchObject({
      outcome: 'partially_succeeded',
      message: expect.stringContaining('cannot clear'),
    });
    expect(live().printBlocked).toBe(true);
  });
});

it('an administrative template gains one setting and loses another', async () => {
  const setting = (displayName: string) => ({
    enabled: true,
    definition: { id: randomUUID(), displayName, categoryPath: '\\Edge', classType: 'user' },
    presentationValues: [],
  });
  const { tenant, original, live } = await drifted(
    `${DM}/groupPolicyConfigurations`,
    { definitionValues: [setting('Kept')] },
    { definitionValues: [setting('Surplus')] },
  );
  await expectSettles(tenant, original);
  expect(live().definitionValues).toHaveLength(1);
  const calls = bodies(tenant).map(
    ({ added, deletedIds }) => `+${added.length} -${deletedIds.length}`,
  );
  expect(calls.sort()).toEqual(['+0 -1', '+1 -0']);
});

describe('Conditional Access', () => {
  const POLICIES = `${CA}/policies`;
  const LOCATIONS = `${CA}/namedLocations`;

  it('waits for a new location to be known, and for its own change to show', async () => {
    const { source, target } = await pair();
    const { id } = source.directory.add(
      LOCATIONS,
      typed('ipNamedLocation', { displayName: 'Office' }),
    );
    source.directory.add(POLICIES, {
      displayName: 'One',
      state: 'disabled',
      conditions: { locations: { includeLocations: [id] } },
    });
    const original = await backup(source, LOCATIONS, POLICIES);
    target.directory.behaviour.conditionalAccessLagMs = 300;
    await expectSettles(target, original);
    target.directory.update(POLICIES, named(target, 'One', POLICIES).id, {
      conditions: { locations: { includeLocations: ['All'] } },
    });
    expect((await expectSettles(target, original)).result.updated).toBe(1);
    expect(target.directory.objects(POLICIES)).toHaveLength(1);
  });

  it('does not recreate what Microsoft manages, and says that device states are gone', async () => {
    const { source, target } = await pair();
    const bare = { state: 'disabled', conditions: {} };
    source.directory.add(POLICIES, {
      ...bare,
      displayName: 'Microsoft-managed: Multifactor for admins',
    });
    source.directory.add(POLICIES, {
      ...bare,
      displayName: 'Old',
      conditions: { deviceStates: { includeStates: ['All'] } },
    });
    expect((await restore(target, await backup(source, POLICIES))).items).toMatchObject([
      { result: 'refused', reason_code: 'built_in' },
      { result: 'created', message: expect.stringContaining('deviceStates') },
    ]);
  });
});

describe('an approval request that is open already', () => {
  const waitingFor = (run: any, text: string) =>
    expect
      .poll(
        async () =>
          (await app.api.ok('GET', `/workspaces/${run.workspace}/runs/${run.id}`)).waiting?.reason,
        { timeout: 30_000 },
      )
      .toContain(text);

  it('is found and used when it is for this very write, whose reply was lost', async () => {
    const { tenant, original } = await drifted(FILTERS, filter('old'), { rule: 'new' });
    tenant.directory.behaviour.multiAdminApproval = true;
    const stop = intercept(app, tenant, ({ write }) =>
      write ? (stop(), { drop: true, perform: true }) : undefined,
    );
    const run = await start(tenant, await preview(tenant, original));
    await waitingFor(run, 'an Intune approver has to decide');
    tenant.directory.approve();
    expect((await app.api.finished(run)).outcome).toBe('succeeded');
    expect(writes(tenant).map(({ status }) => status)).toContain(409);
    expect(tenant.directory.approvals()).toMatchObject([{ status: 'completed' }]);
  });

  it('is waited out, and never used, when it is for another change', async () => {
    const { tenant, original, live } = await drifted(FILTERS, filter('old'), { rule: 'other' });
    const other = await backup(tenant, FILTERS);
    tenant.directory.update(FILTERS, live().id, { rule: 'new' });
    tenant.directory.behaviour.multiAdminApproval = true;
    const first = await start(tenant, await preview(tenant, other));
    await waitingFor(first, 'has to decide');
    await app.api.ok('POST', `${tenant.W}/runs/${first.id}/cancel`);
    await app.api.finished(first);

    const run = await start(tenant, await preview(tenant, original));
    await waitingFor(run, `${tenant.directory.approvals()[0]!.id}, for another change`);
    tenant.directory.reject();
    await waitingFor(run, 'has to decide');
    tenant.directory.approve();
    expect(shortfalls(await withItems(await app.api.finished(run)))).toEqual([]);
    expect(live().rule).toBe('old');
  });
});
