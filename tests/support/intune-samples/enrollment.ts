import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import type { Foundations } from './foundations.ts';
import { CA, DEFENDER, DM, STRENGTHS, base64, exclude, include, typed } from './shapes.ts';

export function seedEnrollment(
  directory: Directory,
  { add, tag, staff, kiosks, terminal, enrollmentToken }: Foundations,
) {
  const assignments = [include(staff)];
  const configurations = `${DM}/deviceEnrollmentConfigurations`;
  add(
    configurations,
    'Ten devices',
    typed('deviceEnrollmentLimitConfiguration', { limit: 10, priority: 2, assignments }),
  );
  add(
    configurations,
    'One device',
    typed('deviceEnrollmentLimitConfiguration', {
      limit: 1,
      priority: 1,
      assignments: [include(kiosks)],
    }),
  );
  add(
    configurations,
    'Status page',
    typed('windows10EnrollmentCompletionPageConfiguration', {
      priority: 1,
      selectedMobileAppIds: [terminal.id],
      assignments,
    }),
  );
  add(
    `${DM}/windowsAutopilotDeploymentProfiles`,
    'User driven',
    typed('azureADWindowsAutopilotDeploymentProfile', {
      deviceNameTemplate: 'EU%SERIAL%',
      managementServiceAppId: null,
      assignments: [include(staff), exclude(kiosks)],
    }),
  );
  directory.add(`${DM}/appleUserInitiatedEnrollmentProfiles`, {
    displayName: 'Own iPhones',
    description: 'Sample',
    platform: 'iOS',
    defaultEnrollmentType: 'user',
    assignments,
  });
  directory.add(
    `${DM}/depOnboardingSettings/${enrollmentToken.id}/enrollmentProfiles`,
    typed('depIOSEnrollmentProfile', {
      displayName: 'Company iPads',
      description: 'Sample',
      supervisedModeEnabled: true,
      isDefault: true,
    }),
  );
  add(`${DM}/androidDeviceOwnerEnrollmentProfiles`, 'Scanners', {
    enrollmentMode: 'corporateOwnedDedicatedDevice',
    tokenExpirationDateTime: '2020-01-01T00:00:00Z',
    tokenValue: 'android-token-marker',
  });
  add(`${DM}/termsAndConditions`, 'Device terms', {
    title: 'Terms',
    acceptanceStatement: 'I agree.',
    assignments,
  });
  add(`${DM}/deviceCategories`, 'Laptops', {});
  directory.add(`${DM}/intuneBrandingProfiles`, {
    profileName: 'European portal',
    profileDescription: 'Sample',
    displayName: 'Contoso Europe',
    roleScopeTagIds: [tag.id],
    themeColorLogo: { type: 'image/png', value: base64('logo') },
    assignments,
  });
  directory.add(`${DM}/settings`, {
    deviceComplianceCheckinThresholdDays: 14,
    isScheduledActionEnabled: true,
    secureByDefault: true,
  });
}

export function seedTenantRules(directory: Directory, { add, admins }: Foundations) {
  directory.update(`${DM}/mobileThreatDefenseConnectors`, DEFENDER, { windowsEnabled: true });
  directory.add(`${DM}/remoteAssistanceSettings`, {
    remoteAssistanceState: 'enabled',
    blockChat: true,
  });
  directory.add(`${DM}/managedDeviceCleanupRules`, {
    displayName: 'Old phones',
    description: 'Sample',
    deviceCleanupRulePlatformType: 'ios',
    deviceInactivityBeforeRetirementInDays: 90,
  });
  directory.add(`${DM}/operationApprovalPolicies`, {
    displayName: 'Wipes',
    description: 'Sample',
    policyType: 'deviceWipe',
    approverGroupIds: [admins.id],
  });
  const { id } = add(`${DM}/microsoftTunnelConfigurations`, 'Gateway', {
    network: '169.254.0.0/16',
    listenPort: 443,
  });
  const site = add(`${DM}/microsoftTunnelSites`, 'Head office', {
    publicAddress: 'tunnel.example.com',
    microsoftTunnelConfiguration: { id },
  });
  add(
    `${DM}/deviceConfigurations`,
    'Tunnel',
    typed('iosVpnConfiguration', { connectionName: 'Tunnel', microsoftTunnelSiteId: site.id }),
  );
}

export function seedCloud(directory: Directory, { staff, admins }: Foundations) {
  const assignments = [
    { target: typed('cloudPcManagementGroupAssignmentTarget', { groupId: staff.id }) },
  ];
  directory.add(`${DM}/virtualEndpoint/provisioningPolicies`, {
    displayName: 'Cloud PCs',
    description: 'Sample',
    imageId: 'win11-24h2',
    imageType: 'gallery',
    assignments,
  });
  directory.add(`${DM}/virtualEndpoint/userSettings`, {
    displayName: 'No local admin',
    localAdminEnabled: false,
    assignments,
  });
  directory.add(`organization/${directory.id}/branding/localizations`, {
    id: '0',
    signInPageText: 'Welcome',
  });
  directory.add(`organization/${directory.id}/branding/localizations`, {
    id: 'de-DE',
    signInPageText: 'Willkommen',
  });
  const office = directory.add(
    `${CA}/namedLocations`,
    typed('ipNamedLocation', {
      displayName: 'Office',
      isTrusted: true,
      ipRanges: [typed('iPv4CidrRange', { cidrAddress: '192.0.2.0/24' })],
    }),
  );
  const keys = directory.add(STRENGTHS, {
    displayName: 'Security keys',
    description: 'Sample',
    allowedCombinations: ['fido2'],
    combinationConfigurations: [
      typed('fido2CombinationConfiguration', {
        appliesToCombinations: ['fido2'],
        allowedAAGUIDs: ['de1e552d-db1d-4423-a619-566b625cdc84'],
      }),
    ],
  });
  directory.add(`${CA}/authenticationContextClassReferences`, {
    id: 'c1',
    displayName: 'Sensitive sites',
    description: 'Sample',
    isAvailable: true,
  });
  directory.add(`${CA}/policies`, {
    displayName: 'Keys outside the office',
    state: 'disabled',
    conditions: {
      users: { includeUsers: ['All'], excludeGroups: [admins.id] },
      applications: { includeApplications: ['All'] },
      locations: { includeLocations: ['All'], excludeLocations: [office.id] },
    },
    grantControls: { operator: 'OR', authenticationStrength: { id: keys.id } },
  });
}
