import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import {
  AM,
  CATALOG,
  DM,
  ENROLLMENT,
  base64,
  catalogPolicy,
  choiceSetting,
  simpleSetting,
  typed,
} from './shapes.ts';

export const TEMPLATES = `${DM}/notificationMessageTemplates`;

/** With the templates that Intune makes for it. */
export function addNotification(
  directory: Directory,
  displayName: string,
  channels = ['Email', 'Push'],
) {
  const notificationTemplates = channels.map((channel) => {
    const subject = `${displayName} by ${channel.toLowerCase()}`;
    const { id } = directory.add(TEMPLATES, {
      displayName: 'EnrollmentNotificationInternalMEO',
      brandingOptions: channel === 'Email' ? 'includeCompanyName,includeCompanyLogo' : 'none',
      localizedNotificationMessages: [
        { locale: 'en-us', subject, messageTemplate: 'Hello', isDefault: true },
      ],
    });
    return `${channel}_${id}`;
  });
  return directory.add(
    ENROLLMENT,
    typed('deviceEnrollmentNotificationConfiguration', {
      displayName,
      deviceEnrollmentConfigurationType: 'enrollmentNotificationsConfiguration',
      platformType: 'windows',
      templateType: '0',
      notificationTemplates,
    }),
  );
}

/** What a device preparation policy refers to, under the same names in every directory. */
export function addPreparationNeeds(directory: Directory) {
  return {
    group: directory.addGroup('New devices'),
    installer: directory.add(`${AM}/mobileApps`, typed('win32LobApp', { displayName: 'Agent' })),
    script: directory.add(`${DM}/deviceManagementScripts`, {
      displayName: 'Set up',
      scriptContent: base64('exit'),
    }),
  };
}

export function addDevicePreparation(directory: Directory) {
  const needs = addPreparationNeeds(directory);
  const list = (name: string, value: string) =>
    typed('deviceManagementConfigurationSimpleSettingCollectionInstance', {
      settingDefinitionId: `enrollment_autopilot_dpp_${name}`,
      simpleSettingCollectionValue: [
        typed('deviceManagementConfigurationStringSettingValue', { value }),
      ],
    });
  const settings = [
    simpleSetting('enrollment_autopilot_dpp_devicesecuritygroupids', needs.group.id),
    list(
      'allowedappids',
      JSON.stringify({ id: needs.installer.id, type: '#microsoft.graph.win32LobApp' }),
    ),
    list('allowedscriptids', needs.script.id),
  ];
  const prepared = directory.add(
    CATALOG,
    catalogPolicy('Preparation', settings, {
      technologies: 'enrollment',
      priorityMetaData: { priority: 2 },
      '#deviceGroups': [needs.group.id],
    }),
  );
  return { ...needs, prepared };
}

export function edrFromConnector(name: string) {
  const prefix = 'device_vendor_msft_windowsadvancedthreatprotection';
  return catalogPolicy(name, [
    choiceSetting(`${prefix}_configurationtype`, 'autofromconnector', [
      simpleSetting(
        `${prefix}_onboarding_fromconnector`,
        'Microsoft ATP connector enabled',
        'Secret',
        { valueState: 'notEncrypted' },
      ),
    ]),
  ]);
}
