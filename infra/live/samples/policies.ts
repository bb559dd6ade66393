/** Configuration and compliance. The ids of settings, definitions and templates are Microsoft's. */
import type { JsonObject } from '../../../shared/core/json.ts';
import { base64, description, type Samples, typed } from './sample.ts';

const ADDRESSES = 'vendor_msft_firewall_mdmstore_dynamickeywords_addresses_{id}';
const BATTERY = 'windows_deviceinventory_battery_instancename';
/** A built-in ADMX definition that has no fields. */
const ADMX_DEFINITION = '61b07a01-7e60-4127-b086-f6b32458a5c5';
/** Intune no longer creates policies from the templates for Windows. */
const FILEVAULT_TEMPLATE = 'a239407c-698d-4ef8-b314-e3ae409204b8';
const FILEVAULT = 'deviceConfiguration--macOSEndpointProtectionConfiguration_fileVault';

function instance(kind: string, settingDefinitionId: string, value: JsonObject): JsonObject {
  return typed(`deviceManagementConfiguration${kind}Instance`, { settingDefinitionId, ...value });
}

function choice(id: string, option: string, ...children: JsonObject[]): JsonObject {
  return instance('ChoiceSetting', id, {
    choiceSettingValue: { value: `${id}_${option}`, children },
  });
}

function group(id: string, ...children: JsonObject[]): JsonObject {
  return instance('GroupSettingCollection', id, { groupSettingCollectionValue: [{ children }] });
}

function text(value: string): JsonObject {
  return typed('deviceManagementConfigurationStringSettingValue', { value });
}

function policy(platforms: string, technologies: string, settingInstance: JsonObject): JsonObject {
  return { description, platforms, technologies, settings: [{ settingInstance }] };
}

function intentSetting(kind: string, name: string, value: unknown): JsonObject {
  return typed(`deviceManagement${kind}SettingInstance`, {
    definitionId: FILEVAULT + name,
    valueJson: JSON.stringify(value),
  });
}

const scheduledActionsForRule = [
  { scheduledActionConfigurations: [{ actionType: 'block', gracePeriodHours: 24 }] },
];

export const policySamples: Samples = {
  'deviceManagement/reusablePolicySettings': ({ name }) => ({
    description,
    settingDefinitionId: ADDRESSES,
    settingInstance: group(
      ADDRESSES,
      choice(
        `${ADDRESSES}_autoresolve`,
        'false',
        instance('SimpleSettingCollection', `${ADDRESSES}_addresses`, {
          simpleSettingCollectionValue: [text('203.0.113.7')],
        }),
      ),
      instance('SimpleSetting', `${ADDRESSES}_keyword`, { simpleSettingValue: text(name) }),
    ),
  }),
  // Intune encrypts the text, so reading it back takes the call that decrypts.
  'deviceManagement/deviceConfigurations': () =>
    typed('windows10CustomConfiguration', {
      description,
      omaSettings: [
        typed('omaSettingString', {
          displayName: 'Start page',
          omaUri: './Device/Vendor/MSFT/Policy/Config/Browser/HomePages',
          value: '<https://example.com>',
        }),
      ],
    }),
  'deviceManagement/configurationPolicies': () =>
    policy(
      'windows10',
      'mdm',
      choice('device_vendor_msft_policy_config_experience_allowcortana', '0'),
    ),
  'deviceManagement/inventoryPolicies': () =>
    policy('windows10', 'extensibility', group(BATTERY, choice(`${BATTERY}_instancename`, '24'))),
  'deviceManagement/groupPolicyConfigurations': () => ({
    description,
    definitionValues: [
      { enabled: true, definition: { id: ADMX_DEFINITION }, presentationValues: [] },
    ],
  }),
  'deviceManagement/intents': () => ({
    description,
    templateId: FILEVAULT_TEMPLATE,
    settings: [
      intentSetting('Boolean', 'Enabled', true),
      intentSetting('String', 'PersonalRecoveryKeyHelpMessage', description),
      intentSetting('Boolean', 'AllowDeferralUntilSignOut', true),
    ],
  }),
  'deviceManagement/hardwareConfigurations': () => ({
    description,
    hardwareConfigurationFormat: 'dell',
    fileName: 'tenantops.cctk',
    configurationFileContent: base64('[cctk]\r\nNumLock=Enabled\r\n'),
    perDevicePasswordDisabled: true,
  }),
  'deviceManagement/deviceCompliancePolicies': () =>
    typed('windows10CompliancePolicy', {
      description,
      secureBootEnabled: true,
      scheduledActionsForRule,
    }),
  'deviceManagement/compliancePolicies': () => ({
    ...policy('linux', 'linuxMdm', choice('linux_deviceencryption_required', 'true')),
    scheduledActionsForRule,
  }),
  'deviceManagement/microsoftTunnelConfigurations': () => ({
    description,
    network: '169.254.0.0/16',
    dnsServers: ['203.0.113.53'],
    listenPort: 443,
  }),
  'deviceManagement/microsoftTunnelSites': (context) => ({
    description,
    publicAddress: 'tunnel.example.com',
    microsoftTunnelConfiguration: {
      id: context.idOf('deviceManagement/microsoftTunnelConfigurations'),
    },
  }),
};
