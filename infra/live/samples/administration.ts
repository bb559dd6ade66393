import { description, message, type Samples, typed } from './sample.ts';

export const administrationSamples: Samples = {
  'deviceManagement/roleScopeTags': () => ({ description }),
  'deviceManagement/assignmentFilters': ({ name }) => ({
    description,
    platform: 'windows10AndLater',
    assignmentFilterManagementType: 'devices',
    rule: `(device.model -eq "${name}")`,
  }),
  'deviceManagement/roleDefinitions': () =>
    typed('deviceAndAppManagementRoleDefinition', {
      description,
      rolePermissions: [
        {
          resourceActions: [
            {
              allowedResourceActions: ['Microsoft.Intune_TermsAndConditions_Read'],
              notAllowedResourceActions: [],
            },
          ],
        },
      ],
    }),
  'deviceManagement/notificationMessageTemplates': ({ name }) => ({
    brandingOptions: 'none',
    localizedNotificationMessages: [message(name)],
  }),
  'deviceManagement/termsAndConditions': ({ name }) => ({
    description,
    title: name,
    bodyText: 'These terms are a sample, and bind nobody.',
    acceptanceStatement: 'I have read the sample.',
  }),
  'deviceManagement/intuneBrandingProfiles': ({ name }) => ({
    profileDescription: description,
    displayName: name,
    privacyUrl: 'https://example.com/privacy',
  }),
};
