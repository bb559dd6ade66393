import type { GraphObject } from '../../types/directory.ts';

const MANAGED = ['Read', 'Create', 'Update', 'Delete'];
const ASSIGNED = [...MANAGED, 'Assign'];

/** A part of Intune's catalogue of role permissions. */
const ACTIONS = {
  AndroidSync: ['Read'],
  AssignmentFilter: MANAGED,
  Audit: ['Read'],
  CorporateDeviceIdentifiers: MANAGED,
  Customization: ASSIGNED,
  // Misspelt in Intune itself.
  DeviceCompliancePolices: [...ASSIGNED, 'ViewReports'],
  DeviceConfigurations: [...ASSIGNED, 'ViewReports'],
  DeviceEnrollmentManagers: ['Read', 'Update'],
  EndpointProtection: ['Read'],
  EnrollmentProgramToken: MANAGED,
  ManagedApps: [...ASSIGNED, 'Wipe'],
  ManagedDevices: ['Read', 'Update', 'Delete', 'SetPrimaryUser', 'ViewReports'],
  MobileApps: [...ASSIGNED, 'Relate', 'ViewReports'],
  Organization: MANAGED,
  PolicySets: ASSIGNED,
  RemoteTasks: ['RebootNow', 'RemoteLock', 'Retire', 'SyncDevice', 'Wipe'],
  Reports: ['Read'],
  Roles: ASSIGNED,
  SecurityBaselines: ASSIGNED,
  TermsAndConditions: ASSIGNED,
};

export const RESOURCE_OPERATIONS: GraphObject[] = Object.entries(ACTIONS).flatMap(
  ([resourceName, actions]) =>
    actions.map((actionName) => ({
      id: `Microsoft.Intune_${resourceName}_${actionName}`,
      resourceName,
      actionName,
    })),
);
