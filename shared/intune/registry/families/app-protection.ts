import type { IntuneType } from '../intune-type.ts';
import { intune, keyedBy, known, pick, row } from '../row.ts';
import { objectsOf } from '../../../json.ts';
import type { ChildWriter } from '../write-rules.ts';

const permissions = intune('Apps');
const FOLDERS = ['AppProtection', 'App Protection', 'App Protection Policies'];

const appWriter: ChildWriter = {
  properties: ['apps'],
  alsoSets: ['appGroupType'],
  writes({ path, wanted, live }) {
    const both = { ...live, ...wanted };
    const apps = objectsOf(both.apps).map((app) => pick(app, ['mobileAppIdentifier']));
    const body = { apps, appGroupType: both.appGroupType ?? 'selectedPublicApps' };
    return [{ method: 'POST', path: `${path}/targetApps`, body }];
  },
};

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
  write: { children: [appWriter] },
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

const lockerFileRules = {
  createOnly: ['protectedAppLockerFiles'],
  neverWritten: ['exemptAppLockerFiles'],
};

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
  write: lockerFileRules,
});

export const mdmInformationProtection = row({
  collection: 'deviceAppManagement/mdmWindowsInformationProtectionPolicies',
  label: 'Windows Information Protection (with enrollment)',
  permissions,
  recognition: known(['mdmWindowsInformationProtectionPolicy'], FOLDERS, ['enforcementLevel']),
  members: lockerFiles,
  write: lockerFileRules,
});
