/** Files that say less, or other things, than today's Graph. */
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { CA, CATALOG, DM, ENROLLMENT, PROFILES, typed } from '../support/intune-samples/index.ts';
import { policy } from '../support/intune-samples/restore.ts';
import { restoreCases } from '../support/intune-samples/restore-cases.ts';
import { addNotification } from '../support/intune-samples/special-cases.ts';

const app = useApp();
const { importFiles, preview, restore, bodies, expectSettles } = restoreCases(app);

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

  it.each([
    [
      `${CA}/policies`,
      typed('conditionalAccessPolicy', { state: 'enabled' }),
      'conditions',
      { users: { includeUsers: ['All'] }, platforms: { includePlatforms: ['android'] } },
      { applications: { includeApplications: ['Office365'] } },
    ],
    [
      `${DM}/windowsAutopilotDeploymentProfiles`,
      typed('azureADWindowsAutopilotDeploymentProfile'),
      'outOfBoxExperienceSetting',
      { userType: 'standard', deviceUsageType: 'shared' },
      { eulaHidden: true },
    ],
    [
      PROFILES,
      typed('windows10EndpointProtectionConfiguration'),
      'bitLockerSystemDrivePolicy',
      { encryptionMethod: 'xtsAes256', startupAuthenticationRequired: true },
      { minimumPinLength: 8 },
    ],
  ])(
    'keeps what it leaves out of a nested object in %s',
    async (collection, base, property, kept, given) => {
      const tenant = await app.tenant();
      const object = { ...base, displayName: 'One' };
      const { id } = tenant.directory.add(collection, { ...object, [property]: kept });
      await expectSettles(
        tenant,
        await importFiles(tenant, { 'a.json': { ...object, [property]: given } }),
      );
      expect(tenant.directory.get(collection, id)![property]).toMatchObject({ ...kept, ...given });
    },
  );

  it('may spell a date that has passed in another way', async () => {
    const tenant = await app.tenant();
    const update = (description: string, offerStartDateTimeInUTC: string) =>
      typed('windowsFeatureUpdateProfile', {
        displayName: 'One',
        description,
        rolloutSettings: { offerStartDateTimeInUTC },
      });
    tenant.directory.add(`${DM}/windowsFeatureUpdateProfiles`, update('a', '2024-01-01T00:00:00Z'));
    const file = update('b', '2024-01-01T01:00:00.0000000+01:00');
    const run = await expectSettles(tenant, await importFiles(tenant, { 'a.json': file }));
    expect(run.result.updated).toBe(1);
  });

  it('of a notification falls short without its messages, and takes no channel away', async () => {
    const [empty, held] = [await app.tenant(), await app.tenant()];
    const { id, notificationTemplates, ...notification } = addNotification(
      held.directory,
      'Welcome',
    );
    const file = { ...notification, notificationTemplates: [`Email_${id.slice(0, 36)}`] };
    const created = await restore(empty, await importFiles(empty, { 'a.json': file }));
    expect(created).toMatchObject({ outcome: 'partially_succeeded', result: { created: 1 } });
    expect(created.message).toMatch(/^Enrollment .*"Welcome": The file has no text/);
    await expectSettles(held, await importFiles(held, { 'a.json': file }));
    expect(held.directory.get(ENROLLMENT, id)).toMatchObject({ notificationTemplates });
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
