import type { JsonObject } from '../../../shared/core/json.ts';
import { description, type Samples, typed } from './sample.ts';

const APPS = 'deviceAppManagement/mobileApps';

function targeting(type: string, identifier: JsonObject): JsonObject {
  return { description, apps: [{ mobileAppIdentifier: typed(type, identifier) }] };
}

const iosEdge = {
  ...targeting('iosMobileAppIdentifier', { bundleId: 'com.microsoft.msedge' }),
  appGroupType: 'selectedPublicApps',
};

const protection = {
  periodOfflineBeforeAccessCheck: 'PT12H',
  periodOfflineBeforeWipeIsEnforced: 'P90D',
  printBlocked: true,
};

const mobileProtection = { ...protection, periodOnlineBeforeAccessCheck: 'PT30M' };

const informationProtection = {
  description,
  enforcementLevel: 'noProtection',
  enterpriseDomain: 'example.com',
};

export const appSamples: Samples = {
  'deviceAppManagement/mobileAppCategories': () => ({}),
  // A store app needs no installer, and an app configuration can point at it.
  [APPS]: () =>
    typed('iosStoreApp', {
      description,
      publisher: 'Microsoft Corporation',
      bundleId: 'com.microsoft.msedge',
      appStoreUrl: 'https://apps.apple.com/us/app/microsoft-edge/id1288723196',
      applicableDeviceType: { iPad: true, iPhoneAndIPod: true },
      minimumSupportedOperatingSystem: { v15_0: true },
    }),
  'deviceAppManagement/iosManagedAppProtections': () => ({ ...iosEdge, ...mobileProtection }),
  'deviceAppManagement/androidManagedAppProtections': () => ({
    ...targeting('androidMobileAppIdentifier', { packageId: 'com.microsoft.emmx' }),
    appGroupType: 'selectedPublicApps',
    ...mobileProtection,
  }),
  'deviceAppManagement/windowsManagedAppProtections': () => ({
    ...targeting('windowsAppIdentifier', { windowsAppId: 'com.microsoft.edge' }),
    ...protection,
  }),
  'deviceAppManagement/windowsInformationProtectionPolicies': () => informationProtection,
  'deviceAppManagement/mdmWindowsInformationProtectionPolicies': () => informationProtection,
  'deviceAppManagement/targetedManagedAppConfigurations': () => ({
    ...iosEdge,
    customSettings: [{ name: 'tenantops.sample', value: 'true' }],
  }),
  'deviceAppManagement/mobileAppConfigurations': (context) =>
    typed('iosMobileAppConfiguration', {
      description,
      targetedMobileApps: [context.idOf(APPS)],
      settings: [
        {
          appConfigKey: 'tenantops.sample',
          appConfigKeyType: 'booleanType',
          appConfigKeyValue: 'true',
        },
      ],
    }),
  'deviceAppManagement/policySets': (context) => ({
    description,
    items: [
      typed('deviceCompliancePolicyPolicySetItem', {
        payloadId: context.idOf('deviceManagement/deviceCompliancePolicies'),
      }),
    ],
  }),
};
