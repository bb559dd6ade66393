import { intune, keyedBy, known, row } from '../row.ts';
import { omaPlainText, tidyOmaSettings } from './oma-settings.ts';
import { idsOnly, linkProperties, linkReferences, profileLinks } from './profile-links.ts';
import { linkWriters, withBoundLinks } from '../writers/links.ts';
import { replacedBy } from '../writers/members.ts';

const PRIVACY_ACTION = 'windowsPrivacyAccessControls';
const PLATFORMS = 'android|aosp|ios|macOS|windows(?!10EnrollmentCompletion|RestoreDevice)';

export const deviceConfigurations = row({
  collection: 'deviceManagement/deviceConfigurations',
  label: 'Device configurations, update rings and custom profiles',
  permissions: intune('Configuration'),
  recognition: known(
    [
      `(${PLATFORMS})\\w*(?<!MobileApp|ManagedStoreApp|AppProvisioning)Configuration`,
      `(${PLATFORMS})\\w*(CertificateProfile|TrustedRootCertificate|ConfigurationInterface)`,
      '(editionUpgrade|sharedPC|unsupportedDevice|vpn)Configuration',
    ],
    ['DeviceConfiguration', 'Device Configurations', 'UpdatePolicies'],
    ['omaSettings'],
  ),
  expand: [
    {
      property: 'privacyAccessControls',
      term: 'microsoft.graph.windows10GeneralConfiguration/privacyAccessControls',
      onlyFor: 'windows10GeneralConfiguration',
    },
  ],
  parts: [omaPlainText, profileLinks],
  stampCoversParts: true,
  volatile: [
    'preSharedKeyIsSet',
    ...['quality', 'feature'].flatMap((updates) => [
      `${updates}UpdatesPauseStartDate`,
      `${updates}UpdatesPauseExpiryDateTime`,
      `${updates}UpdatesRollbackStartDateTime`,
      `${updates}UpdatesWillBeRolledBack`,
    ]),
  ],
  members: {
    omaSettings: keyedBy('omaUri'),
    privacyAccessControls: keyedBy('dataCategory', 'appPackageFamilyName'),
    ...Object.fromEntries(
      linkProperties.map((link) => [link, { ...keyedBy('id'), keepsId: true }]),
    ),
  },
  tidy(content) {
    tidyOmaSettings(content);
    for (const link of linkProperties) if (link in content) content[link] = idsOnly(content[link]);
  },
  distinguishedBy: ['@odata.type'],
  references: linkReferences,
  write: {
    create: (body, creation) => ({
      method: 'POST',
      path: creation.listPath,
      body: withBoundLinks(body, creation),
    }),
    children: [replacedBy('privacyAccessControls', PRIVACY_ACTION, PRIVACY_ACTION), ...linkWriters],
  },
});

export const biosConfigurations = row({
  collection: 'deviceManagement/hardwareConfigurations',
  label: 'BIOS configurations',
  permissions: intune('Configuration'),
  recognition: known(
    ['hardwareConfiguration'],
    ['HardwareConfigurations', 'Hardware Configurations'],
    ['hardwareConfigurationFormat'],
  ),
  byId: {},
  stampCoversParts: true,
  write: { assign: { key: 'hardwareConfigurationAssignments' } },
});
