import type { IntuneType } from '../intune-type.ts';
import { intune, keyedBy, known, row } from '../row.ts';

const permissions = intune('Apps');
const FOLDERS = ['AppProtection', 'App Protection', 'App Protection Policies'];

const targetsApps = {
  permissions,
  byId: { expand: ['apps'] },
  volatile: ['deployedAppCount', 'deploymentSummary'],
  members: {
    apps: {
      ...keyedBy(
        ...['bundleId', 'packageId', 'windowsAppId'].map((id) => `mobileAppIdentifier.${id}`),
      ),
      volatile: ['version'],
    },
  },
  sets: ['allowedDataStorageLocations', 'allowedDataIngestionLocations'],
} satisfies Partial<IntuneType>;

function appProtection(platform: string, label: string, ...markers: string[]): IntuneType {
  return row({
    ...targetsApps,
    collection: `deviceAppManagement/${platform}ManagedAppProtections`,
    label: `App protection (${label})`,
    recognition: known([`${platform}ManagedAppProtection`], FOLDERS, [
      'periodOfflineBeforeAccessCheck',
      ...markers,
    ]),
  });
}

export const iosAppProtection = appProtection('ios', 'iOS', 'faceIdBlocked', 'pinRequired');
export const androidAppProtection = appProtection(
  'android',
  'Android',
  'encryptAppData',
  'pinRequired',
);
export const windowsAppProtection = appProtection('windows', 'Windows', 'printBlocked');

export const managedAppConfigurations = row({
  ...targetsApps,
  collection: 'deviceAppManagement/targetedManagedAppConfigurations',
  label: 'App configuration for managed apps',
  recognition: known(
    ['targetedManagedAppConfiguration'],
    ['AppConfigurationManagedApp', ...FOLDERS],
    ['customSettings', 'appGroupType'],
  ),
});

const lockerFile = { ...keyedBy('displayName'), volatile: ['version', 'fileHash'] };
const lockerFiles = { protectedAppLockerFiles: lockerFile, exemptAppLockerFiles: lockerFile };

export const informationProtection = row({
  collection: 'deviceAppManagement/windowsInformationProtectionPolicies',
  label: 'Windows Information Protection (without enrollment)',
  permissions,
  recognition: known(['windowsInformationProtectionPolicy'], FOLDERS, [
    'enforcementLevel',
    'mdmEnrollmentUrl',
  ]),
  byId: { expand: Object.keys(lockerFiles) },
  members: lockerFiles,
});

export const mdmInformationProtection = row({
  collection: 'deviceAppManagement/mdmWindowsInformationProtectionPolicies',
  label: 'Windows Information Protection (with enrollment)',
  permissions,
  recognition: known(['mdmWindowsInformationProtectionPolicy'], FOLDERS, ['enforcementLevel']),
  members: lockerFiles,
});
