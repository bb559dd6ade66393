import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import { seedPrerequisites } from './prerequisites.ts';
import { AM, DM, FILTERS, TAGS, base64, include, simpleSetting, typed } from './shapes.ts';

export type Foundations = ReturnType<typeof seedFoundations>;

/** The objects that policies refer to. */
export function seedFoundations(directory: Directory) {
  const given = seedPrerequisites(directory);
  const tag = directory.add(TAGS, {
    displayName: 'Europe',
    description: 'European offices',
    assignments: [include(given.staff)],
  });
  /** Adds a sample with the properties that nearly every type has. */
  const add = (collection: string, displayName: string, properties: object) =>
    directory.add(collection, {
      displayName,
      description: 'Sample',
      roleScopeTagIds: [tag.id],
      ...properties,
    });

  const category = directory.add(`${AM}/mobileAppCategories`, { displayName: 'Mail' });
  const role = add(
    `${DM}/roleDefinitions`,
    'Auditor',
    typed('deviceAndAppManagementRoleDefinition', {
      rolePermissions: [
        {
          resourceActions: [
            {
              allowedResourceActions: ['Microsoft.Intune_Audit_Read'],
              notAllowedResourceActions: [],
            },
          ],
        },
      ],
      roleAssignments: [
        {
          displayName: 'European auditors',
          members: [given.admins.id],
          resourceScopes: [given.staff.id],
          scopeType: 'resourceScope',
          roleScopeTagIds: [tag.id],
        },
      ],
    }),
  );
  return {
    ...given,
    add,
    tag,
    role,
    filter: directory.add(FILTERS, {
      displayName: 'Corporate laptops',
      description: 'Sample',
      platform: 'windows10AndLater',
      rule: '(device.deviceOwnership -eq "Corporate")',
      roleScopeTags: [tag.id],
    }),
    reminder: add(`${DM}/notificationMessageTemplates`, 'Reminder', {
      brandingOptions: 'includeCompanyLogo',
      localizedNotificationMessages: [
        {
          locale: 'de-de',
          subject: 'Gerät prüfen',
          messageTemplate: 'Bitte prüfen.',
          isDefault: false,
        },
        {
          locale: 'en-us',
          subject: 'Check your device',
          messageTemplate: 'Please check.',
          isDefault: true,
        },
      ],
    }),
    app: add(
      `${AM}/mobileApps`,
      'Outlook',
      typed('iosStoreApp', {
        publisher: 'Microsoft',
        bundleId: 'com.microsoft.Office.Outlook',
        categories: [category],
        assignments: [
          {
            ...include(given.staff),
            intent: 'required',
            settings: typed('iosStoreAppAssignmentSettings', { uninstallOnDeviceRemoval: true }),
          },
        ],
      }),
    ),
    terminal: add(
      `${AM}/mobileApps`,
      'Terminal',
      typed('winGetApp', {
        publisher: 'Microsoft',
        packageIdentifier: '9N0DX20HK701',
        relationships: [
          typed('mobileAppDependency', {
            targetId: given.installer.id,
            dependencyType: 'autoInstall',
          }),
        ],
      }),
    ),
    category,
    addresses: directory.add(`${DM}/reusablePolicySettings`, {
      displayName: 'Office addresses',
      description: 'Sample',
      settingDefinitionId: 'vendor_msft_firewall_addresses',
      settingInstance: simpleSetting('vendor_msft_firewall_addresses', '192.0.2.0/24'),
    }),
    discovery: add(`${DM}/deviceComplianceScripts`, 'Find the BIOS version', {
      detectionScriptContent: base64('Get-ComputerInfo'),
      runAsAccount: 'system',
    }),
  };
}
