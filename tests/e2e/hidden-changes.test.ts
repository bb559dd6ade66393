/** The rules that keep false drift out must hide no real change, and no failed read. */
import { expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';
import {
  AM,
  CATALOG,
  DM,
  PROFILES,
  allDevices,
  base64,
  typed,
} from '../support/intune-samples/index.ts';
import { restoreCases } from '../support/intune-samples/restore-cases.ts';
import { addDevicePreparation } from '../support/intune-samples/special-cases.ts';

const app = useApp();
const { backup, diff, drifted, expectSettles } = restoreCases(app);
const run = ({ T }, type: string, collection: string) =>
  app.api.run(T, type, { collections: [collection] });

it('an app gains an install script', async () => {
  const APPS = `${AM}/mobileApps`;
  const tenant = await app.tenant();
  const contentVersions = [{ id: '2', scripts: [{ id: 's1', content: base64('exit') }] }];
  const installer = typed('win32LobApp', {
    displayName: 'Tool',
    committedContentVersion: '2',
    contentVersions,
  });
  const { id } = tenant.directory.add(APPS, installer);
  await run(tenant, 'policy.sync', APPS);
  const before = await backup(tenant, APPS);
  tenant.directory.update(APPS, id, { activeInstallScript: { targetId: 's1' } });
  expect((await run(tenant, 'policy.sync', APPS)).result.modified).toBe(1);
  expect(await diff(tenant, before, await backup(tenant, APPS))).toMatchObject([
    { change: 'modified' },
  ]);
});

it.each([
  ['windows10', 'partially_succeeded'],
  ['macOS', 'succeeded'],
])('a device group on %s goes while Graph refuses to say', async (platforms, outcome) => {
  const tenant = await app.tenant();
  const policy = { ...addDevicePreparation(tenant.directory).prepared, platforms };
  tenant.directory.add(CATALOG, policy);
  const sync = () => run(tenant, 'policy.sync', CATALOG);
  await sync();
  const mend = intercept(app, tenant, ({ path }) =>
    path.includes('retrieveEnrollmentTime') ? { status: 400 } : undefined,
  );
  expect(await sync()).toMatchObject({ outcome, result: { modified: 0 } });
  mend();
  tenant.directory.add(CATALOG, { ...policy, '#deviceGroups': [] });
  expect((await sync()).result.modified).toBe(1);
});

it('an assignment turns from applying a profile to removing it', async () => {
  const assigned = (intent: string) => ({ assignments: [{ ...allDevices(), intent }] });
  const profile = typed('iosGeneralDeviceConfiguration', assigned('apply'));
  const { tenant, original, live } = await drifted(PROFILES, profile, assigned('remove'));
  await expectSettles(tenant, original);
  expect(live().assignments[0].intent).not.toBe('remove');
});

it("a role assignment's tags cannot be read", async () => {
  const ROLES = `${DM}/roleDefinitions`;
  const tenant = await app.tenant();
  tenant.directory.add(ROLES, { displayName: 'One', roleAssignments: [{ displayName: 'A' }] });
  intercept(app, tenant, ({ path, query }) =>
    `${path} ${query.$expand}`.includes('roleScopeTags') ? { status: 503 } : undefined,
  );
  expect((await run(tenant, 'backup.create', ROLES)).result.incomplete_count).toBe(1);
});

it('a time-out with no cheaper read is told as one', async () => {
  const COMPLIANCE = `${DM}/deviceCompliancePolicies`;
  const tenant = await app.tenant({ behaviour: { expandTimesOut: ['deviceCompliancePolicies'] } });
  tenant.directory.add(COMPLIANCE, typed('iosCompliancePolicy', { displayName: 'One' }));
  expect(await run(tenant, 'backup.create', COMPLIANCE)).toMatchObject({
    reason_code: 'provider_unavailable',
  });
});
