import type { GraphObject } from '../../types/directory.ts';

const MODELS = [
  ['Windows', '10.0.26100.2605', 'Microsoft Corporation', 'Surface Laptop 6'],
  ['Windows', '10.0.22631.4602', 'LENOVO', 'ThinkPad T14'],
  ['iOS', '18.2', 'Apple', 'iPhone 15'],
  ['Android', '15', 'Google', 'Pixel 8'],
  ['macOS', '15.2', 'Apple', 'MacBook Air'],
] as const;

/** Scattered like real ids, with the index in the last part so that it can be read back. */
function deviceId(tenantId: string, index: number, variant = '8000'): string {
  const scattered = (Math.imul(index + 1, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
  const tail = index.toString(16).padStart(12, '0');
  return `${scattered}-${tenantId.slice(0, 4)}-4000-${variant}-${tail}`;
}

export function deviceIndex(tenantId: string, id: string): number | undefined {
  const index = Number.parseInt(id.slice(-12), 16);
  return deviceId(tenantId, index) === id ? index : undefined;
}

export function generatedDevice(tenantId: string, index: number): GraphObject {
  const [operatingSystem, osVersion, manufacturer, model] =
    MODELS[index % MODELS.length] ?? MODELS[0];
  const number = String(index).padStart(6, '0');
  return {
    id: deviceId(tenantId, index),
    deviceName: `DEVICE-${number}`,
    azureADDeviceId: deviceId(tenantId, index, '9000'),
    serialNumber: `SN${number}`,
    operatingSystem,
    osVersion,
    manufacturer,
    model,
    userPrincipalName: `user${number}@example.com`,
    userDisplayName: `User ${number}`,
    complianceState: index % 10 === 9 ? 'noncompliant' : 'compliant',
    managedDeviceOwnerType: index % 4 === 3 ? 'personal' : 'company',
    managementAgent: 'mdm',
    isEncrypted: index % 20 !== 19,
    enrolledDateTime: '2026-01-15T09:00:00Z',
    lastSyncDateTime: '2026-12-01T08:00:00Z',
    physicalMemoryInBytes: 17_179_869_184,
    ethernetMacAddress: index.toString(16).padStart(12, '0').toUpperCase(),
  };
}
