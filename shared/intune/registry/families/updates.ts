import { intune, known, row } from '../row.ts';

const permissions = intune('Configuration');

export const featureUpdates = row({
  collection: 'deviceManagement/windowsFeatureUpdateProfiles',
  label: 'Feature updates',
  permissions,
  recognition: known(
    ['windowsFeatureUpdateProfile'],
    ['FeatureUpdates', 'Feature Updates'],
    ['featureUpdateVersion'],
  ),
  volatile: ['deployableContentDisplayName', 'endOfSupportDate'],
  write: { createOnly: ['installLatestWindows10OnWindows11IneligibleDevice'] },
});

export const expeditedUpdates = row({
  collection: 'deviceManagement/windowsQualityUpdateProfiles',
  label: 'Expedited quality updates',
  permissions,
  recognition: known(
    ['windowsQualityUpdateProfile'],
    ['QualityUpdates', 'Quality Updates'],
    ['expeditedUpdateSettings'],
  ),
  volatile: ['releaseDateDisplayName', 'deployableContentDisplayName'],
});

export const qualityUpdatePolicies = row({
  collection: 'deviceManagement/windowsQualityUpdatePolicies',
  label: 'Quality update policies',
  permissions,
  recognition: known(
    ['windowsQualityUpdatePolicy'],
    ['QualityUpdatePolicies'],
    ['hotpatchEnabled'],
  ),
});

export const driverUpdates = row({
  collection: 'deviceManagement/windowsDriverUpdateProfiles',
  label: 'Driver updates',
  permissions,
  recognition: known(
    ['windowsDriverUpdateProfile'],
    ['DriverUpdateProfiles', 'Driver Updates'],
    ['approvalType'],
  ),
  volatile: ['newUpdates', 'inventorySyncStatus', 'deviceReporting'],
  write: { createOnly: ['approvalType'] },
});
