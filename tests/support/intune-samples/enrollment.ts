import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import type { Foundations } from './foundations.ts';
import { CA, DM, base64, exclude, include, typed } from './shapes.ts';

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
    }),
  );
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
  const keys = directory.add(`${CA}/authenticationStrengths/policies`, {
    displayName: 'Security keys',
    description: 'Sample',
    allowedCombinations: ['fido2'],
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
