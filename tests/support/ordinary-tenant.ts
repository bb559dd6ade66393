import type { TestApp } from './app.ts';
import { ENROLLMENT } from './intune-samples/index.ts';

export const ORDINARY = { windows365Licence: false, refusesInventoryPolicies: true };

/** What the first release told people to grant for a backup. */
export const FIRST_ROLES = [
  ...['Apps', 'Configuration', 'ManagedDevices', 'RBAC', 'Scripts', 'ServiceConfig'].map(
    (area) => `DeviceManagement${area}.Read.All`,
  ),
  ...['CloudPC', 'Group', 'Organization', 'Policy'].map((area) => `${area}.Read.All`),
];

/** Backed up by an app that was set up for the first release. Windows Hello has changed since. */
export async function ordinaryTenant(app: TestApp) {
  const tenant = await app.tenant({ behaviour: ORDINARY, roles: FIRST_ROLES });
  const backup = await app.api.run(tenant.T, 'backup.create');
  const hello = tenant.directory.objects(ENROLLMENT).find(({ id }) => id.includes('Hello'));
  tenant.directory.update(ENROLLMENT, hello!.id, { pinMinimumLength: 9 });
  return { ...tenant, backup };
}
