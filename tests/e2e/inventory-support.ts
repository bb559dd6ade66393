import { expect } from 'vitest';
import { type TestTenant, useApp } from '../support/app.ts';
import { servicesOf } from '../support/services.ts';

export const DEVICES = 'deviceManagement/managedDevices';
const APPS = 'deviceAppManagement/mobileApps';

export const idsOf = (objects: any[]) => objects.map(({ id }) => String(id)).toSorted();

export function useInventoryApp() {
  // A step lists 100 objects, a pack holds 50, and a list may have 10,000.
  const app = useApp({ settings: { TENANTOPS_SLICE_SIZE: '5' } });

  async function tenantWith(deviceCount: number, devicePageSize = 40) {
    const tenant = await app.tenant({ behaviour: { devicePageSize } });
    tenant.directory.addDevices(deviceCount);
    tenant.directory.add(APPS, {
      '@odata.type': '#microsoft.graph.win32LobApp',
      displayName: '7-Zip',
      publisher: 'Igor Pavlov',
      displayVersion: '24.09',
    });
    return tenant;
  }

  const sync = (tenant: TestTenant) => app.api.run(tenant.T, 'inventory.sync');

  async function expectMirrored(tenant: TestTenant) {
    const listed = await app.api.all(`${tenant.T}/devices`);
    expect(idsOf(listed)).toEqual(idsOf(tenant.directory.objects(DEVICES)));
    return listed;
  }

  async function packsOf(tenant: TestTenant) {
    const blobs = await servicesOf(app).storage.blobs('inventory').list(`${tenant.id}/`);
    return blobs.map(({ name }) => name);
  }

  return { app, tenantWith, sync, expectMirrored, packsOf };
}
