/** What a restore takes for the same object. */
import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import {
  AM,
  CATALOG,
  DM,
  FILTERS,
  allDevices,
  exclude,
  typed,
} from '../support/intune-samples/index.ts';
import { audience, filter, named, policy } from '../support/intune-samples/restore.ts';
import { restoreCases } from '../support/intune-samples/restore-cases.ts';

const app = useApp();
const { pair, backup, importFiles, preview, restore, expectSettles, copied } = restoreCases(app);

const APPS = `${AM}/mobileApps`;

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
