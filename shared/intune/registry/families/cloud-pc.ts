import { known, row } from '../row.ts';

const permissions = { read: ['CloudPC.Read.All'], write: ['CloudPC.ReadWrite.All'] };

export const cloudPcProvisioning = row({
  collection: 'deviceManagement/virtualEndpoint/provisioningPolicies',
  label: 'Windows 365 provisioning policies',
  permissions,
  recognition: known(
    ['cloudPcProvisioningPolicy'],
    ['W365ProvisioningPolicies'],
    ['imageId', 'imageType'],
  ),
  assignments: 'expanded-on-item',
  volatile: ['createdBy', 'lastModifiedBy', 'alternateResourceUrl', 'gracePeriodInHours'],
  sets: ['scopeIds'],
  references: [
    { at: 'scopeIds', kind: 'scopeTag' },
    {
      at: 'imageId',
      kind: (policy) => (policy.imageType === 'custom' ? 'tenantObject' : undefined),
    },
    { at: '**.onPremisesConnectionId', kind: 'tenantObject' },
    { at: 'autopatch.autopatchGroupId', kind: 'tenantObject' },
    { at: 'autopilotConfiguration.devicePreparationProfileId', kind: 'catalogPolicy' },
  ],
});

export const cloudPcUserSettings = row({
  collection: 'deviceManagement/virtualEndpoint/userSettings',
  label: 'Windows 365 user settings',
  permissions,
  recognition: known(
    ['cloudPcUserSetting'],
    ['W365UserSettings'],
    ['localAdminEnabled', 'restorePointSetting'],
  ),
  assignments: 'expanded-on-item',
  references: [{ at: '**.onPremisesConnectionId', kind: 'tenantObject' }],
});
