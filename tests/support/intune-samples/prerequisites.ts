import { randomUUID } from 'node:crypto';
import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import { AM, DEFENDER, DM, typed } from './shapes.ts';

/** What the samples need and a restore cannot create. Each directory gets its own ids. */
export function seedPrerequisites(directory: Directory) {
  const definition = {
    id: randomUUID(),
    displayName: 'Home page',
    categoryPath: '\\Mozilla\\Firefox',
    classType: 'machine',
    policyType: 'admxIngested',
  };
  const presentation = { id: randomUUID(), label: 'URL' };
  directory.add(`${DM}/groupPolicyUploadedDefinitionFiles`, {
    fileName: 'firefox.admx',
    targetNamespace: 'Mozilla.Policies.Firefox',
    definitions: [{ ...definition, presentations: [presentation] }],
  });
  directory.add(`${DM}/mobileThreatDefenseConnectors`, { id: DEFENDER, partnerState: 'available' });
  return {
    staff: directory.addGroup('Staff'),
    kiosks: directory.addGroup("Kiosks & O'Brien's #1"),
    admins: directory.addGroup('Intune admins'),
    enrollmentToken: directory.add(`${DM}/depOnboardingSettings`, {
      tokenName: 'Business Manager',
    }),
    installer: directory.add(
      `${AM}/mobileApps`,
      typed('win32LobApp', {
        displayName: '7-Zip',
        publisher: 'Igor Pavlov',
        installCommandLine: 'msiexec /i 7z.msi /qn',
      }),
    ),
    uploaded: { definition, presentation },
  };
}

export function seedRecords(directory: Directory) {
  directory.add(`${DM}/applePushNotificationCertificate`, {
    topicIdentifier: 'com.apple.mgmt.External.sample',
    certificate: 'push-certificate-marker',
  });
  directory.add(`${DM}/androidManagedStoreAccountEnterpriseSettings`, {
    bindStatus: 'boundAndValidated',
  });
  directory.add(`${AM}/vppTokens`, { displayName: 'Volume purchases', token: 'vpp-token-marker' });
  directory.add(`${DM}/complianceManagementPartners`, {
    displayName: 'Jamf',
    partnerState: 'enabled',
  });
  directory.add(`${DM}/deviceManagementPartners`, { displayName: 'Jamf', isConfigured: true });
  directory.add(`${DM}/remoteAssistancePartners`, { displayName: 'TeamViewer' });
  directory.add(`${DM}/virtualEndpoint/onPremisesConnections`, {
    displayName: 'Head office',
    healthCheckStatus: 'passed',
  });
  directory.add(`${DM}/windowsAutopilotDeviceIdentities`, {
    serialNumber: 'SN-0001',
    groupTag: 'kiosk',
  });
}
