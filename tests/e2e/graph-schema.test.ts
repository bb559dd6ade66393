import { expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { faultOf } from '../support/graph-schema.ts';
import { drift } from '../support/intune-samples/drift.ts';
import { seedEveryType, seedPrerequisites } from '../support/intune-samples/index.ts';
import { restoreSteps } from '../support/intune-samples/restore.ts';

const app = useApp();
const { pair, backup, restore, diff } = restoreSteps(app);

// The product falls back after a 400, so a wrong URL could go unnoticed in every other test.
it("every URL, $select and $expand of every operation is in Microsoft's schema", async () => {
  const { source, target } = await pair();
  const seeded = seedEveryType(source.directory);
  source.directory.addDevices(2);
  seedPrerequisites(target.directory);
  for (const type of [
    'provider.health_check',
    'policy.sync',
    'inventory.sync',
    'rbac.onboard',
    'credential.rotate',
  ]) {
    expect(await app.api.run(source.T, type)).toMatchObject({ type, outcome: 'succeeded' });
  }
  const original = await backup(source);
  await restore(target, original);
  drift(source.directory, seeded);
  await restore(source, original);

  // With every `$expand` timing out, the cheaper reads give the same backup.
  const whole = await backup(source);
  source.directory.behaviour.expandTimesOut = [
    'mobileApps',
    'deviceConfigurations',
    'configurationPolicies',
    'compliancePolicies',
    'groupPolicyConfigurations',
    'notificationMessageTemplates',
    'deviceEnrollmentConfigurations',
    'iosManagedAppProtections',
    'targetedManagedAppConfigurations',
    'mdmWindowsInformationProtectionPolicies',
    'roleAssignments',
    'userSettings',
  ];
  const run = await app.api.run(source.T, 'backup.create');
  expect(run).toMatchObject({ outcome: 'succeeded' });
  expect(await diff(source, whole, run.result.backup_id)).toEqual([]);

  const requests = app.sandbox.requests.filter(({ kind }) => kind === 'graph');
  expect(new Set(requests.map(({ path }) => path)).size).toBeGreaterThan(250);
  expect([...new Set(requests.flatMap(faultOf))]).toEqual([]);
  expect(
    requests.filter(({ headers }) => !headers.prefer || headers['accept-language'] === '*'),
  ).toEqual([]);
}, 240_000);
