import { intune, known, row } from '../row.ts';

const permissions = intune('ServiceConfig');

export const enrollmentConfigurations = row({
  collection: 'deviceManagement/deviceEnrollmentConfigurations',
  label: 'Enrollment limits, restrictions, status pages and co-management',
  permissions,
  recognition: known(
    [
      'deviceEnrollment\\w+',
      'windows10EnrollmentCompletionPageConfiguration',
      'deviceComanagementAuthorityConfiguration',
      'windowsRestoreDeviceEnrollmentConfiguration',
    ],
    [
      'EnrollmentRestrictions',
      'EnrollmentStatusPage',
      'CoManagementSettings',
      'Enrollment Configurations',
      'ESP',
    ],
    ['deviceEnrollmentConfigurationType'],
  ),
  volatile: ['deviceEnrollmentConfigurationType'],
  sets: ['selectedMobileAppIds'],
  distinguishedBy: ['@odata.type', 'platformType'],
  references: [
    { at: 'selectedMobileAppIds', kind: 'app' },
    { at: 'notificationMessageTemplateId', kind: 'notificationTemplate' },
  ],
});

export const autopilotProfiles = row({
  collection: 'deviceManagement/windowsAutopilotDeploymentProfiles',
  label: 'Autopilot profiles',
  permissions,
  recognition: known(
    ['\\w*WindowsAutopilotDeploymentProfile'],
    ['AutoPilot', 'Autopilot Deployment Profiles', 'Windows'],
    ['outOfBoxExperienceSettings'],
    ['outOfBoxExperienceSetting'],
  ),
  volatile: ['assignedDevices'],
  distinguishedBy: ['@odata.type'],
});

export const appleEnrollmentTypes = row({
  collection: 'deviceManagement/appleUserInitiatedEnrollmentProfiles',
  label: 'Apple enrollment types',
  permissions,
  recognition: known(
    ['appleUserInitiatedEnrollmentProfile'],
    ['AppleEnrollmentTypes'],
    ['defaultEnrollmentType'],
  ),
  assignments: 'own-list',
});

export const appleEnrollmentProfiles = row({
  collection: 'deviceManagement/depOnboardingSettings/{id}/enrollmentProfiles',
  label: 'Apple automated enrollment profiles',
  permissions,
  recognition: known(
    ['dep\\w*EnrollmentProfile'],
    ['Apple'],
    ['requiresUserAuthentication', 'supervisedModeEnabled'],
  ),
  listing: { kind: 'nested', parentProperty: 'depOnboardingSettingId' },
  assignments: 'none',
  volatile: ['isDefault', 'configurationEndpointUrl'],
  sets: ['enabledSkipKeys', 'enrollmentTimeAzureAdGroupIds'],
  distinguishedBy: ['@odata.type'],
  references: [
    { at: 'depOnboardingSettingId', kind: 'enrollmentToken' },
    { at: 'companyPortalVppTokenId', kind: 'vppToken' },
    { at: 'enrollmentTimeAzureAdGroupIds', kind: 'group' },
  ],
});
