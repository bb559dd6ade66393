import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import { intuneTypes, isRestorable } from '../../../shared/intune/registry/index.ts';
import type { seedEveryType } from './index.ts';
import {
  AM,
  CA,
  CATALOG,
  COMPLIANCE,
  DEFENDER,
  DM,
  STRENGTHS,
  PROFILES,
  base64,
  exclude,
  numberedSettings,
  scheduledActions,
  typed,
} from './shapes.ts';

type Seeded = ReturnType<typeof seedEveryType>;

/** Changes to children and to types without a description, by collection and name. */
function editsOf({ kiosks, installer }: Seeded): [string, string, (object: any) => object][] {
  const actions = () => ({ scheduledActionsForRule: scheduledActions() });
  return [
    [
      CATALOG,
      'Firewall',
      () => ({ settings: numberedSettings(2).map((settingInstance) => ({ settingInstance })) }),
    ],
    [PROFILES, 'Restrictions', () => ({ passwordMinimumLength: 4, privacyAccessControls: [] })],
    [
      PROFILES,
      'Custom',
      ({ omaSettings: [text, , count] }) => ({ omaSettings: [{ ...text, value: 'other' }, count] }),
    ],
    [PROFILES, 'Device certificate', () => ({ rootCertificate: null })],
    [PROFILES, 'Office Wi-Fi', () => ({ rootCertificatesForServerValidation: [] })],
    [COMPLIANCE, 'Windows health', actions],
    [`${DM}/compliancePolicies`, 'Linux encryption', actions],
    [`${DM}/deviceManagementScripts`, 'Map drives', () => ({ scriptContent: base64('exit') })],
    [`${DM}/deviceEnrollmentConfigurations`, 'One device', () => ({ priority: 3 })],
    [
      `${DM}/groupPolicyConfigurations`,
      'Browsers',
      ({ definitionValues: [, home] }) => ({
        definitionValues: [
          {
            ...home,
            presentationValues: [{ ...home.presentationValues[0], value: 'about:blank' }],
          },
        ],
      }),
    ],
    [
      `${DM}/intents`,
      'Disk encryption',
      ({ settings: [first, second] }) => ({
        settings: [
          { ...first, valueJson: 'false' },
          { ...second, id: undefined, definitionId: 'extra' },
        ],
      }),
    ],
    [
      `${DM}/notificationMessageTemplates`,
      'Reminder',
      ({ localizedNotificationMessages: [german, english] }) => ({
        localizedNotificationMessages: [
          { ...english, subject: 'Act now' },
          { ...german, id: undefined, locale: 'fr-fr' },
        ],
      }),
    ],
    [`${DM}/intuneBrandingProfiles`, 'European portal', () => ({ themeColorLogo: null })],
    [`${DM}/roleAssignments`, 'European auditors', () => ({ members: [kiosks.id] })],
    [`${DM}/virtualEndpoint/userSettings`, 'No local admin', () => ({ localAdminEnabled: true })],
    [`${AM}/mobileApps`, 'Terminal', () => ({ relationships: [] })],
    [`${AM}/iosManagedAppProtections`, 'iOS data', () => ({ apps: [], appGroupType: 'allApps' })],
    [
      `${AM}/policySets`,
      'Starter set',
      ({ items: [app, profile] }) => ({
        items: [
          { ...app, intent: 'available' },
          profile,
          typed('mobileAppPolicySetItem', { payloadId: installer.id, intent: 'required' }),
        ],
      }),
    ],
    [`${AM}/mobileAppCategories`, 'Mail', () => ({ displayName: 'Post' })],
    [`${AM}/mobileApps`, 'Outlook', () => ({ categories: [] })],
    [`${AM}/targetedManagedAppConfigurations`, 'Outlook options', () => ({ settings: [] })],
    [
      `${AM}/mdmWindowsInformationProtectionPolicies`,
      'Enrolled PCs',
      () => ({ exemptAppLockerFiles: [] }),
    ],
    [STRENGTHS, 'Security keys', () => ({ combinationConfigurations: [] })],
    [`${CA}/namedLocations`, 'Office', () => ({ isTrusted: false })],
    [
      `${CA}/policies`,
      'Keys outside the office',
      ({ conditions }) => ({ conditions: { ...conditions, users: { includeUsers: ['All'] } } }),
    ],
  ];
}

/** Changes at least one sample of every restorable type, and every sample's assignments. */
export function drift(directory: Directory, seeded: Seeded) {
  const collections = intuneTypes
    .filter(isRestorable)
    .map(({ collection }) =>
      collection.replace(
        '{id}',
        collection.startsWith(DM) ? seeded.enrollmentToken.id : directory.id,
      ),
    );
  for (const collection of collections) {
    for (const object of directory.objects(collection) as any[]) {
      if (object.description === 'Sample' || object.name || object.id === seeded.tag.id) {
        directory.update(collection, object.id, { description: 'Edited' });
      }
      if (object.signInPageText)
        directory.update(collection, object.id, { signInPageText: 'Hallo' });
      if (!object.assignments?.length || object.priority === 0) continue;
      const { target, ...first } = { ...object.assignments[0], id: undefined };
      const moved = {
        ...first,
        target: { ...target, groupId: target.groupId && seeded.kiosks.id },
      };
      const more = object.assignments.length > 1 ? [exclude(seeded.admins)] : [];
      directory.setAssignments(collection, object.id, [moved, ...more]);
    }
  }
  for (const [collection, name, edit] of editsOf(seeded)) {
    const object = directory
      .objects(collection)
      .find((one) => [one.profileName, one.displayName, one.name].includes(name))!;
    directory.update(collection, object.id, { ...edit(object) });
  }
  directory.update(`${DM}/mobileThreatDefenseConnectors`, DEFENDER, { windowsEnabled: false });
  directory.add(`${DM}/remoteAssistanceSettings`, { remoteAssistanceState: 'disabled' });
  directory.add(`${DM}/settings`, {
    deviceComplianceCheckinThresholdDays: 90,
    isScheduledActionEnabled: true,
    secureByDefault: false,
  });
}
