import { type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import { notEverywhere } from '../absence.ts';
import { passedDay } from '../deadlines.ts';
import type { IntuneType } from '../intune-type.ts';
import { documents, intune, keyedBy, known, liveReport, pick, REFERENCE, row } from '../row.ts';
import type { ChildWriter, WriteRules } from '../write-rules.ts';
import { eachMember, replacedBy } from '../writers/members.ts';
import { builtOfSettings } from './catalog.ts';

const permissions = intune('Apps');
const FOLDERS = ['AppProtection', 'App Protection', 'App Protection Policies'];

/** Microsoft chooses the apps of a group such as `allApps`, and adds to them over time. */
function isAppGroup({ appGroupType }: JsonObject): boolean {
  return textOf(appGroupType)?.startsWith('all') ?? false;
}

function tidyApps(content: JsonObject): void {
  if (isAppGroup(content)) delete content.apps;
}

const appWriter: ChildWriter = {
  properties: ['apps'],
  alsoSets: ['appGroupType'],
  writes({ path, wanted, live }) {
    const both = { ...live, ...wanted };
    const apps = objectsOf(isAppGroup(both) ? [] : both.apps).map((app) =>
      pick(app, ['mobileAppIdentifier']),
    );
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
  tidy: tidyApps,
  write: { children: [appWriter] },
} satisfies Partial<IntuneType>;

function appProtection(platform: string, label: string, ...markers: string[]): IntuneType {
  return row({
    ...targetsApps,
    collection: `deviceAppManagement/${platform}ManagedAppProtections`,
    label: `App protection (${label})`,
    evidence: liveReport('IntuneManagement, and real exports'),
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

const ON_FAILED_SIGN_IN = 'appActionIfUnableToAuthenticateUser';

export const windowsAppProtection: IntuneType = {
  ...appProtection('windows', 'Windows', 'printBlocked'),
  evidence: documents(REFERENCE),
  absentWhen: notEverywhere,
  write: {
    ...targetsApps.write,
    update: 'PATCH of changes',
    restrain(wanted, live) {
      if (wanted[ON_FAILED_SIGN_IN] !== null || !live?.[ON_FAILED_SIGN_IN]) return [];
      delete wanted[ON_FAILED_SIGN_IN];
      const message = `Graph cannot clear ${ON_FAILED_SIGN_IN}. Remove it in the admin center.`;
      return [{ message, fallsShort: true }];
    },
  },
};

export const managedAppConfigurations = row({
  ...targetsApps,
  collection: 'deviceAppManagement/targetedManagedAppConfigurations',
  label: 'App configuration for managed apps',
  recognition: known(
    ['targetedManagedAppConfiguration'],
    ['AppConfigurationManagedApp', ...FOLDERS],
    ['customSettings', 'appGroupType'],
  ),
  evidence: liveReport('Terraform provider for Microsoft 365'),
  // Edge's policies are settings of the catalog.
  byId: { expand: ['apps', 'settings'] },
  readLater: ['settings'],
  members: { ...targetsApps.members, ...builtOfSettings.members },
  write: { children: [appWriter, { ...replacedBy('settings', 'changeSettings'), inCreate: true }] },
});

const lockerFile = { ...keyedBy('displayName'), volatile: ['version', 'fileHash'] };
const lockerFiles = { protectedAppLockerFiles: lockerFile, exemptAppLockerFiles: lockerFile };

const protectionRules: WriteRules = {
  cautions({ source }) {
    const day = passedDay(source.dataRecoveryCertificate, 'expirationDateTime');
    return [day && `Its data recovery certificate expired on ${day}.`];
  },
  children: [
    { ...eachMember('protectedAppLockerFiles', lockerFile), inCreate: true },
    eachMember('exemptAppLockerFiles', lockerFile),
  ],
};

const protectsInformation = {
  permissions,
  evidence: documents(REFERENCE),
  absentWhen: notEverywhere,
  byId: { expand: Object.keys(lockerFiles) },
  members: lockerFiles,
  write: protectionRules,
} satisfies Partial<IntuneType>;

export const informationProtection = row({
  ...protectsInformation,
  collection: 'deviceAppManagement/windowsInformationProtectionPolicies',
  label: 'Windows Information Protection (without enrollment)',
  recognition: known(['windowsInformationProtectionPolicy'], FOLDERS, [
    'enforcementLevel',
    'mdmEnrollmentUrl',
  ]),
});

export const mdmInformationProtection = row({
  ...protectsInformation,
  collection: 'deviceAppManagement/mdmWindowsInformationProtectionPolicies',
  label: 'Windows Information Protection (with enrollment)',
  recognition: known(['mdmWindowsInformationProtectionPolicy'], FOLDERS, ['enforcementLevel']),
  readLater: Object.keys(lockerFiles),
});
