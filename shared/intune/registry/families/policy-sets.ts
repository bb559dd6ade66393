import type { ReferenceKind } from '../reference-kinds.ts';
import { intune, keyedBy, known, odataTypeOf, row } from '../row.ts';

const memberKinds = new Map<string, ReferenceKind>([
  ['mobileApp', 'app'],
  ['deviceConfiguration', 'deviceConfiguration'],
  ['deviceCompliancePolicy', 'compliancePolicy'],
  ['deviceManagementConfigurationPolicy', 'catalogPolicy'],
  ['groupPolicyConfiguration', 'administrativeTemplate'],
  ['deviceManagementScript', 'script'],
  ['enrollmentRestrictionsConfiguration', 'enrollmentConfiguration'],
  ['windows10EnrollmentCompletionPageConfiguration', 'enrollmentConfiguration'],
  ['windowsAutopilotDeploymentProfile', 'autopilotProfile'],
  ['managedAppProtection', 'appProtection'],
  ['mdmWindowsInformationProtectionPolicy', 'informationProtection'],
  ['targetedManagedAppConfiguration', 'managedAppConfiguration'],
  ['managedDeviceMobileAppConfiguration', 'deviceAppConfiguration'],
]);

export const policySets = row({
  collection: 'deviceAppManagement/policySets',
  label: 'Policy sets',
  permissions: intune('Configuration'),
  recognition: known(
    ['policySet'],
    ['PolicySets', 'Policy Sets'],
    ['items', 'guidedDeploymentTags'],
  ),
  byId: { expand: ['items'] },
  assignments: 'expanded-on-item',
  volatile: ['status', 'errorCode'],
  members: {
    items: {
      ...keyedBy('payloadId'),
      // All but the first two describe the member, which is an item of its own.
      volatile: [
        'status',
        'errorCode',
        'displayName',
        'itemType',
        'guidedDeploymentTags',
        'priority',
        'limit',
        'targetedAppManagementLevels',
      ],
    },
  },
  references: [
    {
      at: 'items.payloadId',
      kind: (item) =>
        memberKinds.get(odataTypeOf(item).replace(/PolicySetItem$/, '')) ?? 'tenantObject',
    },
  ],
});
