export const DM = 'deviceManagement';
export const AM = 'deviceAppManagement';
export const CA = 'identity/conditionalAccess';
export const CATALOG = `${DM}/configurationPolicies`;
export const PROFILES = `${DM}/deviceConfigurations`;
export const COMPLIANCE = `${DM}/deviceCompliancePolicies`;
export const FILTERS = `${DM}/assignmentFilters`;
export const STRENGTHS = `${CA}/authenticationStrengths/policies`;
export const ENROLLMENT = `${DM}/deviceEnrollmentConfigurations`;
export const DEFENDER = 'fc780465-2017-40d4-a0c5-307022471b92';
export const TAGS = `${DM}/roleScopeTags`;

export const base64 = (text: string) => Buffer.from(text).toString('base64');

export const typed = (type: string, properties: object = {}) => ({
  '@odata.type': `#microsoft.graph.${type}`,
  ...properties,
});

const filtered = (filter?: { id: string }) => ({
  deviceAndAppManagementAssignmentFilterId: filter?.id ?? null,
  deviceAndAppManagementAssignmentFilterType: filter ? 'include' : 'none',
});

export const include = (group: { id: string }, filter?: { id: string }) => ({
  target: typed('groupAssignmentTarget', { groupId: group.id, ...filtered(filter) }),
});

export const exclude = (group: { id: string }) => ({
  target: typed('exclusionGroupAssignmentTarget', { groupId: group.id, ...filtered() }),
});

export const allDevices = (filter?: { id: string }) => ({
  target: typed('allDevicesAssignmentTarget', filtered(filter)),
});

export const simpleSetting = (
  settingDefinitionId: string,
  value: unknown,
  kind?: string,
  more = {},
) =>
  typed('deviceManagementConfigurationSimpleSettingInstance', {
    settingDefinitionId,
    simpleSettingValue: typed(
      `deviceManagementConfiguration${kind ?? (typeof value === 'number' ? 'Integer' : 'String')}SettingValue`,
      { value, ...more },
    ),
  });

export const choiceSetting = (
  settingDefinitionId: string,
  option: string,
  children: object[] = [],
) =>
  typed('deviceManagementConfigurationChoiceSettingInstance', {
    settingDefinitionId,
    choiceSettingValue: { value: `${settingDefinitionId}_${option}`, children },
  });

export const catalogPolicy = (name: string, instances: object[], more: object = {}) => ({
  name,
  description: '',
  platforms: 'windows10',
  technologies: 'mdm',
  roleScopeTagIds: ['0'],
  settings: instances.map((settingInstance) => ({ settingInstance })),
  ...more,
});

export const numberedSettings = (count: number) =>
  Array.from({ length: count }, (_, index) => simpleSetting(`vendor_setting_${index}`, index));

export const scheduledActions = (...more: object[]) => [
  {
    ruleName: 'PasswordRequired',
    scheduledActionConfigurations: [
      { actionType: 'block', gracePeriodHours: 24, notificationTemplateId: '' },
      ...more,
    ],
  },
];

export const omaSetting = (type: string, name: string, value: unknown, isEncrypted = false) =>
  typed(type, { displayName: name, omaUri: `./Device/Vendor/MSFT/${name}`, value, isEncrypted });
