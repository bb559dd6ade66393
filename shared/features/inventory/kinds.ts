/** What the inventory holds. A field here is a property in replies and a column in CSV. */
import { type Json, type JsonObject, textOf } from '../../core/json.ts';

export type Cell = string | number | boolean | null;

/** `id` is Intune's. */
export type InventoryItem = Readonly<Record<string, Cell>> & { readonly id: string };

export interface InventoryKind {
  readonly name: 'devices' | 'apps';
  readonly path: string;
  readonly permission: string;
  /** The Graph property behind each field. */
  readonly fields: Readonly<Record<string, string>>;
  /** Fields that take more than a copy. `$select` cannot name their properties. */
  readonly derived?: Readonly<Record<string, (object: JsonObject) => Json | undefined>>;
  /** The fields that `search` looks in. */
  readonly searched: readonly string[];
}

export const devices: InventoryKind = {
  name: 'devices',
  path: 'deviceManagement/managedDevices',
  permission: 'DeviceManagementManagedDevices.Read.All',
  fields: {
    id: 'id',
    name: 'deviceName',
    entra_device_id: 'azureADDeviceId',
    serial_number: 'serialNumber',
    operating_system: 'operatingSystem',
    os_version: 'osVersion',
    manufacturer: 'manufacturer',
    model: 'model',
    user_principal_name: 'userPrincipalName',
    user_display_name: 'userDisplayName',
    compliance_state: 'complianceState',
    owner_type: 'managedDeviceOwnerType',
    management_agent: 'managementAgent',
    is_encrypted: 'isEncrypted',
    enrolled_at: 'enrolledDateTime',
    last_check_in_at: 'lastSyncDateTime',
  },
  searched: [
    'id',
    'name',
    'entra_device_id',
    'serial_number',
    'model',
    'user_principal_name',
    'user_display_name',
  ],
};

export const apps: InventoryKind = {
  name: 'apps',
  path: 'deviceAppManagement/mobileApps',
  permission: 'DeviceManagementApps.Read.All',
  fields: {
    id: 'id',
    name: 'displayName',
    publisher: 'publisher',
    publishing_state: 'publishingState',
    is_assigned: 'isAssigned',
    created_at: 'createdDateTime',
    modified_at: 'lastModifiedDateTime',
  },
  derived: {
    type: (app) => textOf(app['@odata.type'])?.replace(/^#?microsoft\.graph\./, ''),
    // Each type of app has its own name for the version.
    version: (app) =>
      app.displayVersion ??
      app.productVersion ??
      app.identityVersion ??
      app.versionName ??
      app.versionNumber ??
      app.primaryBundleVersion ??
      app.version,
    is_built_in: (app) => app.appAvailability === 'global',
  },
  searched: ['id', 'name', 'publisher'],
};

export const inventoryKinds: readonly InventoryKind[] = [devices, apps];

/** The fields that come from Graph. */
export function fieldsOf({ fields, derived }: InventoryKind): string[] {
  return Object.keys({ ...fields, ...derived });
}

/** The path of the list, or of one object in it. */
export function graphPathOf({ path, fields, derived }: InventoryKind, id?: string): string {
  const target = id === undefined ? path : `${path}/${encodeURIComponent(id)}`;
  return derived ? target : `${target}?$select=${Object.values(fields).join(',')}`;
}

function cellOf(value: Json | undefined): Cell {
  return value === undefined || typeof value === 'object' ? null : value;
}

/** Undefined for an object without an id. */
export function itemOf(kind: InventoryKind, object: JsonObject): InventoryItem | undefined {
  const id = textOf(object.id);
  if (!id) return undefined;
  const cells: Record<string, Cell> = {};
  for (const [field, property] of Object.entries(kind.fields))
    cells[field] = cellOf(object[property]);
  for (const [field, derive] of Object.entries(kind.derived ?? {}))
    cells[field] = cellOf(derive(object));
  return { ...cells, id };
}
