import type { IntuneType } from '../intune-type.ts';
import { intune, known, row } from '../row.ts';

/** A link to another service, or a fact about devices: worth knowing, and not ours to write. */
const record = {
  permissions: intune('Configuration'),
  assignments: 'none',
  neverStored: ['token', 'certificate'],
  recordOnly: 'It is set up with another service. Connect that service again in the admin center.',
} satisfies Partial<IntuneType>;

function partners(name: string, label: string, folder: string): IntuneType {
  return row({
    ...record,
    collection: `deviceManagement/${name}s`,
    label,
    recognition: known([name], [folder]),
    volatile: ['lastHeartbeatDateTime', 'lastConnectionDateTime'],
  });
}

export const records = [
  row({
    ...record,
    collection: 'deviceManagement/applePushNotificationCertificate',
    label: 'Apple push certificate',
    recognition: known(
      ['applePushNotificationCertificate'],
      ['Apple Push Notification'],
      ['topicIdentifier'],
    ),
    listing: { kind: 'singleton' },
  }),
  row({
    ...record,
    collection: 'deviceManagement/androidManagedStoreAccountEnterpriseSettings',
    label: 'Managed Google Play',
    recognition: known(
      ['androidManagedStoreAccountEnterpriseSettings'],
      ['Managed Google Play'],
      ['bindStatus'],
    ),
    listing: { kind: 'singleton' },
    volatile: ['lastAppSyncDateTime', 'lastAppSyncStatus'],
  }),
  row({
    ...record,
    collection: 'deviceAppManagement/vppTokens',
    label: 'Apple VPP tokens',
    recognition: known(['vppToken'], ['Apple VPP Tokens'], ['vppTokenAccountType']),
    volatile: ['lastSyncDateTime', 'lastSyncStatus', 'tokenActionResults'],
  }),
  partners('complianceManagementPartner', 'Compliance partners', 'Compliance'),
  partners('deviceManagementPartner', 'Device management partners', 'Management'),
  partners('remoteAssistancePartner', 'Remote assistance partners', 'Remote Assistance'),
  row({
    ...record,
    collection: 'deviceManagement/windowsAutopilotDeviceIdentities',
    label: 'Autopilot devices',
    nameProperty: 'serialNumber',
    permissions: intune('ServiceConfig'),
    recognition: known(
      ['windowsAutopilotDeviceIdentity'],
      ['Autopilot Devices'],
      ['serialNumber', 'groupTag'],
    ),
    volatile: ['lastContactedDateTime', 'remediationStateLastModifiedDateTime'],
    recordOnly: 'Graph does not give the hardware hash back. Register the device again.',
  }),
];
