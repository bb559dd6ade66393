import { intune, known, odataTypeOf, row } from '../row.ts';
import { textOf } from '../../../json.ts';
import { replacedBy } from '../writers/members.ts';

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
  write: {
    refusal: ({ source }) =>
      odataTypeOf(source).endsWith('Configuration')
        ? undefined
        : `${odataTypeOf(source)} is not a type of enrollment configuration. Correct @odata.type in the file: a restriction for one platform is a deviceEnrollmentPlatformRestrictionConfiguration with a platformType.`,
    isDefault: (configuration) => configuration.priority === 0,
    createOnly: ['platformType'],
    children: [replacedBy('priority', 'setPriority')],
    rank: 'priority',
    assign: { key: 'enrollmentConfigurationAssignments' },
  },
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
  write: {
    refusal: ({ source, live }) =>
      !live && textOf(source.displayName)?.includes('-')
        ? 'Intune allows no hyphen in the name of an Autopilot profile. Rename it.'
        : undefined,
    createOnly: ['managementServiceAppId'],
    assign: 'one by one',
  },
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
  write: { createOnly: ['platform'], assign: 'one by one' },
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
  write: {
    refusal({ source, live, changed }) {
      if (changed.includes('depOnboardingSettingId'))
        return 'The profile of this name is under another enrollment token. Rename one of them.';
      return live || source.depOnboardingSettingId
        ? undefined
        : 'Its enrollment token is not known. Add depOnboardingSettingId to the file.';
    },
  },
});
