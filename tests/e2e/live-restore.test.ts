/** Rules of the live service, which a restore must follow to write the right thing. */
import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { type TestTenant, useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  AM,
  CA,
  CATALOG,
  DEFENDER,
  DM,
  ENROLLMENT,
  FILTERS,
  PROFILES,
  allDevices,
  base64,
  exclude,
  include,
  typed,
} from '../support/intune-samples/index.ts';
import {
  audience,
  filter,
  named,
  policy,
  restoreSteps,
  shortfalls,
} from '../support/intune-samples/restore.ts';
import {
  TEMPLATES,
  addDevicePreparation,
  addNotification,
  addPreparationNeeds,
  edrFromConnector,
} from '../support/intune-samples/special-cases.ts';

const app = useApp();
const { pair, backup, importFiles, preview, execute, start, restore, withItems, writes } =
  restoreSteps(app);

const APPS = `${AM}/mobileApps`;
const INTENTS = `${DM}/intents`;
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();
const said = (item: any) => item.problems.map(({ message }) => message).join(' ');
const bodies = (tenant: TestTenant): any[] => writes(tenant).map(({ body }) => body);

/** The restore succeeds, and a second one writes nothing. */
async function expectSettles(tenant: TestTenant, id: string, parameters = {}) {
  const run = await restore(tenant, id, parameters);
  expect(shortfalls(run).filter((line) => !line.includes(': built_in: '))).toEqual([]);
  expect(run.outcome).toBe('succeeded');
  const written = writes(tenant).length;
  await restore(tenant, id, parameters);
  expect(writes(tenant)).toHaveLength(written);
  return run;
}

/** An object is backed up, changed, and restored in its own tenant. */
async function drifted(collection: string, object: object, change: object) {
  const tenant = await app.tenant();
  const { id } = tenant.directory.add(collection, { displayName: 'One', ...object });
  const original = await backup(tenant, collection);
  tenant.directory.update(collection, id, { ...change });
  return { tenant, original, live: (): any => tenant.directory.get(collection, id) };
}

/** An object is backed up, to be restored into another tenant. */
async function copied(collection: string, object: object) {
  const { source, target } = await pair();
  source.directory.add(collection, { displayName: 'One', ...object });
  return { target, id: await backup(source, collection) };
}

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

it.each([
  [
    `${DM}/windowsQualityUpdateProfiles`,
    { expeditedUpdateSettings: { qualityUpdateRelease: '2024-01-09T00:00:00Z' } },
    'too old',
  ],
  [
    `${DM}/windowsFeatureUpdateProfiles`,
    { endOfSupportDate: '2024-10-08T00:00:00Z' },
    'ended on 2024-10-08',
  ],
  [
    `${DM}/deviceHealthScripts`,
    {
      assignments: [
        {
          ...allDevices(),
          runSchedule: typed('deviceHealthScriptRunOnceSchedule', { date: '2024-05-01' }),
        },
      ],
    },
    'once on 2024-05-01',
  ],
  [
    APPS,
    typed('winGetApp', {
      assignments: [
        {
          ...allDevices(),
          intent: 'required',
          settings: typed('winGetAppAssignmentSettings', {
            installTimeSettings: { deadlineDateTime: '2024-05-01T00:00:00Z' },
          }),
        },
      ],
    }),
    'deadline of 2024-05-01',
  ],
  [
    `${AM}/iosLobAppProvisioningConfigurations`,
    { expirationDateTime: '2024-05-01T00:00:00Z' },
    'expired on 2024-05-01',
  ],
  [INTENTS, { templateId: randomUUID() }, 'March 2025'],
  [PROFILES, typed('iosWiFiConfiguration', { wiFiSecurityType: 'wpaPersonal' }), 'no Wi-Fi key'],
])(
  'the preview warns of what has expired or is missing in %s',
  async (collection, object, warning) => {
    const { target, id } = await copied(collection, object);
    expect(said((await preview(target, id)).item('One'))).toContain(warning);
  },
);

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

describe('enrollment', () => {
  it('a platform restriction is warned of, and its denial explained', async () => {
    const { target, id } = await copied(
      ENROLLMENT,
      typed('deviceEnrollmentPlatformRestrictionConfiguration', { platformType: 'ios' }),
    );
    const plan = await preview(target, id);
    expect(said(plan.item('One'))).toContain('probably deny');
    expect((await execute(target, plan)).item('One')).toMatchObject({
      reason_code: 'provider_access_denied',
      message: expect.stringMatching(/^Intune lets only a signed-in administrator/),
    });
  });

  it('a notification gets its messages in the templates that Intune makes, and no stray one', async () => {
    const { source, target } = await pair();
    addNotification(source.directory, 'Welcome');
    addNotification(source.directory, 'Short', ['Push']);
    await expectSettles(target, await backup(source, TEMPLATES, ENROLLMENT));
    expect(target.directory.objects(TEMPLATES)).toHaveLength(3);
    const [email] = named(target, 'Welcome', ENROLLMENT).notificationTemplates;
    expect(target.directory.get(TEMPLATES, email.replace('Email_', ''))).toMatchObject({
      brandingOptions: 'includeCompanyLogo,includeCompanyName',
      localizedNotificationMessages: [{ subject: 'Welcome by email' }],
    });
  });

  it('a notification that lost a channel and had a message changed gets both back', async () => {
    const { source, target } = await pair();
    addNotification(source.directory, 'Welcome');
    const [link] = addNotification(target.directory, 'Welcome', ['Email'])
      .notificationTemplates as string[];
    const localizedNotificationMessages = [
      { locale: 'en-us', subject: 'Other', messageTemplate: 'Hello', isDefault: true },
    ];
    target.directory.update(TEMPLATES, link!.replace('Email_', ''), {
      localizedNotificationMessages,
    });
    await expectSettles(target, await backup(source, ENROLLMENT));
    const subjects = target.directory
      .objects(TEMPLATES)
      .map((template: any) => template.localizedNotificationMessages[0].subject);
    expect(subjects).toEqual(['Welcome by email', 'Welcome by push']);
  });

  it("a device preparation policy gets the target's group, app and script, and its rank", async () => {
    const { source, target } = await pair();
    addDevicePreparation(source.directory);
    const { group, installer, script } = addPreparationNeeds(target.directory);
    target.directory.add(APPS, typed('winGetApp', { displayName: 'Agent' }));
    await expectSettles(target, await backup(source, CATALOG));
    const restored = named(target, 'Preparation');
    expect(restored).toMatchObject({
      '#deviceGroups': [group.id],
      priorityMetaData: { priority: 2 },
    });
    for (const { id } of [group, installer, script])
      expect(JSON.stringify(restored.settings)).toContain(id);
  });

  it("an Apple policy goes under the target's token, and the failure to set its group is explained", async () => {
    const { source, target } = await pair();
    const [own, other] = [source, target].map(({ directory }) => ({
      token: directory.add(`${DM}/depOnboardingSettings`, { tokenName: 'School' }),
      group: directory.addGroup('iPads'),
    }));
    source.directory.add(
      CATALOG,
      policy('iPads', {
        platforms: 'iOS',
        technologies: 'enrollment',
        creationSource: `DepTokenId_${own!.token.id}`,
        '#deviceGroups': [own!.group.id],
      }),
    );
    const id = await backup(source, CATALOG);
    await expectSettles(target, id, { assignments: 'skip' });
    expect(named(target, 'iPads').creationSource).toBe(`DepTokenId_${other!.token.id}`);
    expect((await restore(target, id)).message).toContain('Set it in the admin center');
  });

  it('an exclusion, which Intune would store as an inclusion, holds the assignments back', async () => {
    const tenant = await app.tenant();
    const assignments = [
      include(tenant.directory.addGroup('In')),
      exclude(tenant.directory.addGroup('Out')),
    ];
    const id = await importFiles(tenant, {
      'a.json': typed('deviceEnrollmentLimitConfiguration', {
        displayName: 'One',
        limit: 1,
        assignments,
      }),
    });
    expect((await restore(tenant, id)).outcome).toBe('partially_succeeded');
    expect(audience(named(tenant, 'One', ENROLLMENT))).toEqual([]);
  });

  it("an old Autopilot export is translated to today's properties", async () => {
    const tenant = await app.tenant();
    const old = {
      displayName: 'One',
      language: 'de-DE',
      extractHardwareHash: true,
      enableWhiteGlove: true,
      outOfBoxExperienceSettings: {
        hideEULA: true,
        hidePrivacySettings: true,
        hideEscapeLink: false,
        skipKeyboardSelectionPage: true,
        userType: 'standard',
      },
    };
    await expectSettles(
      tenant,
      await importFiles(tenant, {
        'a.json': typed('azureADWindowsAutopilotDeploymentProfile', old),
      }),
    );
    expect(bodies(tenant)).toEqual([
      typed('azureADWindowsAutopilotDeploymentProfile', {
        displayName: 'One',
        locale: 'de-DE',
        hardwareHashExtractionEnabled: true,
        preprovisioningAllowed: true,
        outOfBoxExperienceSetting: {
          eulaHidden: true,
          privacySettingsHidden: true,
          escapeLinkHidden: false,
          keyboardSelectionPageSkipped: true,
          userType: 'standard',
        },
      }),
    ]);
  });

  it('terms get their version on a create, and never in an update', async () => {
    const TERMS = `${DM}/termsAndConditions`;
    const { target, id } = await copied(TERMS, { title: 'Old', version: 4 });
    await expectSettles(target, id);
    target.directory.update(TERMS, named(target, 'One', TERMS).id, { title: 'New' });
    await expectSettles(target, id);
    expect(bodies(target).map(({ version }) => version)).toEqual([4, undefined]);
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

describe('an older or sparser file', () => {
  it('verifies against the defaults that Graph fills in, and is written once', async () => {
    const tenant = await app.tenant();
    await expectSettles(
      tenant,
      await importFiles(tenant, {
        'a.json': typed('windows10EndpointProtectionConfiguration', {
          displayName: 'A',
          firewallProfileDomain: { firewallEnabled: 'allowed' },
          bitLockerSystemDrivePolicy: { minimumPinLength: 6 },
        }),
        'b.json': policy('B', { templateReference: { templateId: '' } }),
        'c.json': typed('conditionalAccessPolicy', {
          displayName: 'C',
          state: 'disabled',
          conditions: { users: { includeUsers: ['None'] } },
        }),
        'd.json': typed('iosManagedAppProtection', {
          displayName: 'D',
          apps: [{ mobileAppIdentifier: typed('iosMobileAppIdentifier', { bundleId: 'a' }) }],
        }),
      }),
    );
  });

  it('does without a retired property that says nothing, and never without one that does', async () => {
    const tenant = await app.tenant();
    const file = (displayName: string, retired: boolean) =>
      typed('iosGeneralDeviceConfiguration', { displayName, retired });
    await expectSettles(tenant, await importFiles(tenant, { 'a.json': file('Unset', false) }));
    expect(
      (await restore(tenant, await importFiles(tenant, { 'b.json': file('Set', true) }))).items,
    ).toMatchObject([
      {
        result: 'failed',
        created: false,
        message: expect.stringContaining("'retired' does not exist"),
      },
    ]);
  });

  it('never has unknownFutureValue written', async () => {
    const tenant = await app.tenant();
    const id = await importFiles(tenant, {
      'a.json': policy('One', { platforms: 'unknownFutureValue' }, 2),
    });
    expect((await preview(tenant, id)).items).toMatchObject([{ reason_code: 'item_incomplete' }]);
    tenant.directory.add(CATALOG, policy('One', { platforms: 'aosp' }));
    await expectSettles(tenant, id);
    expect(bodies(tenant)).toMatchObject([{ platforms: 'aosp' }]);
  });
});

describe('a namesake of another type or platform, when the backup does not hold the object,', () => {
  const CONFIGURATIONS = `${AM}/mobileAppConfigurations`;
  const configuration = (id: string) =>
    typed('iosMobileAppConfiguration', { displayName: 'One', targetedMobileApps: [id] });

  it.each(['androidManagedStoreApp', 'iosVppApp'])(
    'is not taken for an iOS store app: %s',
    async (type) => {
      const { source, target } = await pair();
      const outlook = (kind: string) => typed(kind, { displayName: 'Outlook' });
      source.directory.add(
        CONFIGURATIONS,
        configuration(source.directory.add(APPS, outlook('iosStoreApp')).id),
      );
      const id = await backup(source, CONFIGURATIONS);
      target.directory.add(APPS, outlook(type));
      expect((await preview(target, id)).items).toMatchObject([
        { action: 'refuse', message: expect.stringContaining('another type') },
      ]);
      const right = target.directory.add(APPS, outlook('iosStoreApp'));
      await expectSettles(target, id);
      expect(named(target, 'One', CONFIGURATIONS).targetedMobileApps).toEqual([right.id]);
    },
  );

  it("is told by the referrer's platform, where a file has only the name", async () => {
    const tenant = await app.tenant();
    tenant.directory.add(APPS, typed('androidManagedStoreApp', { displayName: 'Outlook' }));
    tenant.directory.add(FILTERS, { ...filter(), platform: 'iOS' });
    const id = await importFiles(tenant, {
      'a.json': configuration('Outlook'),
      'b.json': policy('Filtered', { assignments: [allDevices({ id: 'Laptops' })] }),
    });
    const run = await restore(tenant, id);
    expect(run.items.map(({ reason_code }) => reason_code)).toEqual(
      Array(2).fill('reference_unresolved'),
    );
    expect(audience(named(tenant, 'Filtered'))).toEqual([]);
  });

  it('is not taken for a security group', async () => {
    const { source, target } = await pair();
    source.directory.add(
      CATALOG,
      policy('One', { assignments: [allDevices(), exclude(source.directory.addGroup('Kiosks'))] }),
    );
    target.directory.addGroup('Kiosks', { securityEnabled: false, mailEnabled: true });
    await restore(target, await backup(source, CATALOG));
    expect(audience(named(target, 'One'))).toEqual([]);
  });

  it('is not overwritten when it comes from another template', async () => {
    const { source, target } = await pair();
    source.directory.add(
      CATALOG,
      policy('One', { templateReference: { templateId: `${randomUUID()}_1` } }),
    );
    target.directory.add(CATALOG, policy('One'));
    expect((await preview(target, await backup(source, CATALOG))).result).toMatchObject({
      create: 1,
      update: 0,
    });
  });
});

it("a clean-up rule takes the place of the target's rule for its platform", async () => {
  const RULES = `${DM}/managedDeviceCleanupRules`;
  const rule = (days: number) => ({
    deviceCleanupRulePlatformType: 'ios',
    deviceInactivityBeforeRetirementInDays: days,
  });
  const { target, id } = await copied(RULES, rule(90));
  target.directory.add(RULES, { displayName: 'Other', ...rule(30) });
  await expectSettles(target, id);
  expect(target.directory.objects(RULES)).toMatchObject([rule(90)]);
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
