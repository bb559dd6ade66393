import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import type { Foundations } from './foundations.ts';
import { AM, base64, exclude, include, simpleSetting, typed } from './shapes.ts';

export function seedAppPolicies({ add, app, staff, kiosks }: Foundations) {
  const assignments = [include(staff), exclude(kiosks)];
  const targeting = (type: string, id: object) => ({
    assignments,
    appGroupType: 'selectedPublicApps',
    apps: [{ mobileAppIdentifier: typed(type, id) }],
  });
  const ios = targeting('iosMobileAppIdentifier', { bundleId: 'com.microsoft.office.outlook' });
  const offline = { periodOfflineBeforeAccessCheck: 'PT12H', printBlocked: true };
  add(`${AM}/iosManagedAppProtections`, 'iOS data', {
    ...ios,
    ...offline,
    pinRequired: true,
    faceIdBlocked: false,
  });
  add(`${AM}/androidManagedAppProtections`, 'Android data', {
    ...targeting('androidMobileAppIdentifier', { packageId: 'com.microsoft.office.outlook' }),
    ...offline,
    pinRequired: true,
    encryptAppData: true,
  });
  add(`${AM}/windowsManagedAppProtections`, 'Edge data', {
    assignments,
    apps: [
      {
        mobileAppIdentifier: typed('windowsAppIdentifier', { windowsAppId: 'com.microsoft.edge' }),
      },
    ],
    ...offline,
  });
  add(`${AM}/targetedManagedAppConfigurations`, 'Outlook options', {
    ...ios,
    customSettings: [{ name: 'FocusedInbox', value: 'false' }],
    settings: [
      {
        settingInstance: simpleSetting(
          'com.microsoft.edge.mamedgeappconfigsettings.homepagelocation',
          'https://example.com',
        ),
      },
    ],
  });
  const protection = {
    assignments,
    enforcementLevel: 'encryptAndAuditOnly',
    enterpriseDomain: 'example.com',
  };
  add(`${AM}/windowsInformationProtectionPolicies`, 'Unenrolled PCs', {
    ...protection,
    protectedAppLockerFiles: [{ displayName: 'Office', file: 'PHJ1bGVzLz4=' }],
  });
  add(`${AM}/mdmWindowsInformationProtectionPolicies`, 'Enrolled PCs', {
    ...protection,
    exemptAppLockerFiles: [{ displayName: 'Tools', file: 'PHJ1bGVzLz4=' }],
  });
  add(`${AM}/iosLobAppProvisioningConfigurations`, 'In-house apps', {
    assignments,
    payloadFileName: 'apps.mobileprovision',
    payload: base64('profile'),
    expirationDateTime: '2099-01-01T00:00:00Z',
  });
  add(
    `${AM}/mobileAppConfigurations`,
    'Outlook account',
    typed('iosMobileAppConfiguration', {
      assignments,
      targetedMobileApps: [app.id],
      settings: [
        {
          appConfigKey: 'IntuneMAMUPN',
          appConfigKeyType: 'stringType',
          appConfigKeyValue: '{{userprincipalname}}',
        },
      ],
    }),
  );
}

export function seedPolicySet(
  directory: Directory,
  { app, tag, admins }: Foundations,
  profile: { id: string },
  compliance: { id: string },
) {
  directory.add(`${AM}/policySets`, {
    displayName: 'Starter set',
    description: 'Sample',
    roleScopeTags: [tag.id],
    items: [
      typed('mobileAppPolicySetItem', { payloadId: app.id, intent: 'required' }),
      typed('deviceConfigurationPolicySetItem', { payloadId: profile.id }),
      typed('deviceCompliancePolicyPolicySetItem', { payloadId: compliance.id }),
    ],
    assignments: [include(admins)],
  });
}
