import { notEverywhere } from '../absence.ts';
import type { IntuneType } from '../intune-type.ts';
import { documents, intune, known, liveReport, REFERENCE, row } from '../row.ts';
import { windows365 } from './cloud-pc.ts';

/** A link to another service, or a fact about devices: worth knowing, and not ours to write. */
const record = {
  permissions: intune('Configuration'),
  evidence: documents(REFERENCE),
  absentWhen: notEverywhere,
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
  row({
    ...record,
    collection: 'deviceManagement/depOnboardingSettings',
    label: 'Apple enrollment tokens',
    nameProperty: 'tokenName',
    permissions: intune('ServiceConfig'),
    optional: true,
    recognition: known(
      ['depOnboardingSetting'],
      ['Apple Enrollment Tokens'],
      ['tokenName', 'appleIdentifier'],
    ),
    volatile: [
      'lastSuccessfulSyncDateTime',
      'lastSyncTriggeredDateTime',
      'lastSyncErrorCode',
      'syncedDeviceCount',
    ],
  }),
  row({
    ...record,
    ...windows365,
    collection: 'deviceManagement/virtualEndpoint/onPremisesConnections',
    label: 'Windows 365 network connections',
    optional: true,
    recognition: known(
      ['cloudPcOnPremisesConnection'],
      ['W365NetworkConnections'],
      ['subnetId', 'virtualNetworkId'],
    ),
    volatile: [
      'healthCheckStatus',
      'healthCheckStatusDetail',
      'healthCheckStatusDetails',
      'healthCheckPaused',
      'inUse',
      'inUseByCloudPc',
      'subnetPrivateIpDetail',
    ],
    recordOnly:
      'Graph lets only a signed-in administrator write it. Create it in the admin center.',
  }),
  partners('complianceManagementPartner', 'Compliance partners', 'Compliance'),
  partners('deviceManagementPartner', 'Device management partners', 'Management'),
  partners('remoteAssistancePartner', 'Remote assistance partners', 'Remote Assistance'),
  row({
    ...record,
    collection: 'deviceManagement/windowsAutopilotDeviceIdentities',
    label: 'Autopilot devices',
    nameProperty: 'serialNumber',
    evidence: liveReport('TenuVault'),
    permissions: intune('ServiceConfig'),
    recognition: known(
      ['windowsAutopilotDeviceIdentity'],
      ['Autopilot Devices'],
      ['serialNumber', 'groupTag'],
    ),
    volatile: [
      'lastContactedDateTime',
      'remediationState',
      'remediationStateLastModifiedDateTime',
      'enrollmentState',
      'managedDeviceId',
      'deploymentProfileAssignedDateTime',
      'deploymentProfileAssignmentStatus',
      'deploymentProfileAssignmentDetailedStatus',
    ],
    recordOnly: 'Graph does not give the hardware hash back. Register the device again.',
  }),
];
