/** Files that say less, or other things, than today's Graph. */
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { CATALOG, typed } from '../support/intune-samples/index.ts';
import { policy } from '../support/intune-samples/restore.ts';

import { restoreCases } from '../support/intune-samples/restore-cases.ts';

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
