import type { Directory } from '../../../infra/local/standins/types/directory.ts';
import type { Foundations } from './foundations.ts';
import {
  CATALOG,
  COMPLIANCE,
  DM,
  PROFILES,
  allDevices,
  base64,
  catalogPolicy,
  choiceSetting,
  exclude,
  include,
  numberedSettings,
  omaSetting,
  scheduledActions,
  simpleSetting,
  typed,
} from './shapes.ts';

export const SECRETS = {
  text: 'oma-text-marker',
  xml: '<rules name="oma-xml-marker"/>',
  wifi: 'wifi-key-marker',
};

export function seedProfiles({ add, staff, kiosks, filter }: Foundations) {
  const assignments = [include(staff, filter), exclude(kiosks)];
  // The profile that links comes first, so that a restore has to reorder the two.
  const root = { id: crypto.randomUUID() };
  add(
    PROFILES,
    'Device certificate',
    typed('iosScepCertificateProfile', { keySize: 'size2048', rootCertificate: root }),
  );
  add(
    PROFILES,
    'Root certificate',
    typed('iosTrustedRootCertificate', { ...root, trustedRootCertificate: base64('root') }),
  );
  add(
    PROFILES,
    'Office Wi-Fi',
    typed('iosEnterpriseWiFiConfiguration', {
      ssid: 'office',
      rootCertificatesForServerValidation: [root],
    }),
  );
  add(
    PROFILES,
    'Guest Wi-Fi',
    typed('windowsWifiConfiguration', { ssid: 'guest', preSharedKey: SECRETS.wifi }),
  );
  add(
    PROFILES,
    'Custom',
    typed('windows10CustomConfiguration', {
      omaSettings: [
        omaSetting('omaSettingString', 'Text', SECRETS.text, true),
        { ...omaSetting('omaSettingStringXml', 'Rules', SECRETS.xml, true), fileName: 'rules.xml' },
        omaSetting('omaSettingInteger', 'Count', 3),
      ],
      assignments,
    }),
  );
  add(
    PROFILES,
    'Broad ring',
    typed('windowsUpdateForBusinessConfiguration', {
      qualityUpdatesDeferralPeriodInDays: 7,
      qualityUpdatesPauseStartDate: null,
      qualityUpdatesWillBeRolledBack: false,
      assignments: [allDevices(filter)],
    }),
  );
  return add(
    PROFILES,
    'Restrictions',
    typed('windows10GeneralConfiguration', {
      passwordMinimumLength: 8,
      privacyAccessControls: [
        { dataCategory: 'camera', accessLevel: 'forceDeny', appPackageFamilyName: null },
      ],
      assignments,
    }),
  );
}

export function seedSettingPolicies(
  directory: Directory,
  { add, tag, staff, kiosks, filter, addresses, uploaded }: Foundations,
) {
  const common = {
    roleScopeTagIds: ['0', tag.id],
    assignments: [include(staff, filter), exclude(kiosks)],
  };
  directory.add(
    CATALOG,
    catalogPolicy(
      'Firewall',
      [
        choiceSetting('vendor_msft_firewall_enabled', 'true', [
          simpleSetting('vendor_msft_firewall_remote', addresses.id, 'Reference'),
        ]),
        ...numberedSettings(30),
      ],
      common,
    ),
  );
  directory.add(
    `${DM}/inventoryPolicies`,
    catalogPolicy('Battery facts', [choiceSetting('inventory_battery', '24')], common),
  );
  add(`${DM}/groupPolicyConfigurations`, 'Browsers', {
    ...common,
    definitionValues: [
      {
        enabled: false,
        definition: {
          id: '2c3a7a1e-5f6b-4c7d-8e9f-0a1b2c3d4e5f',
          displayName: 'Allow games',
          categoryPath: '\\Edge',
          classType: 'user',
        },
        presentationValues: [],
      },
      {
        enabled: true,
        definition: uploaded.definition,
        presentationValues: [
          typed('groupPolicyPresentationValueText', {
            value: 'https://example.com',
            presentation: uploaded.presentation,
          }),
        ],
      },
    ],
  });
  add(`${DM}/intents`, 'Disk encryption', {
    ...common,
    templateId: 'd1174162-1dd2-4976-affc-6667049ab0ae',
    settings: [
      typed('deviceManagementBooleanSettingInstance', {
        definitionId: 'bitLockerEncryptDevice',
        valueJson: 'true',
      }),
      typed('deviceManagementStringSettingInstance', {
        definitionId: 'bitLockerRotation',
        valueJson: '"enabled"',
      }),
    ],
  });
  add(`${DM}/hardwareConfigurations`, 'Dell BIOS', {
    ...common,
    hardwareConfigurationFormat: 'dell',
    fileName: 'bios.cctk',
    configurationFileContent: base64('TpmSecurity=Enabled'),
  });
}

export function seedCompliance(
  directory: Directory,
  { add, staff, admins, reminder, discovery }: Foundations,
) {
  const remind = {
    actionType: 'notification',
    gracePeriodHours: 1,
    notificationTemplateId: reminder.id,
    notificationMessageCCList: [admins.id],
  };
  const common = {
    assignments: [include(staff)],
    scheduledActionsForRule: scheduledActions(remind, { ...remind, gracePeriodHours: 12 }),
  };
  directory.add(
    `${DM}/compliancePolicies`,
    catalogPolicy('Linux encryption', [choiceSetting('linux_deviceencryption_required', 'true')], {
      ...common,
      platforms: 'linux',
      technologies: 'linuxMdm',
    }),
  );
  return add(
    COMPLIANCE,
    'Windows health',
    typed('windows10CompliancePolicy', {
      ...common,
      bitLockerEnabled: true,
      deviceCompliancePolicyScript: {
        deviceComplianceScriptId: discovery.id,
        rulesContent: base64('{"Rules":[]}'),
      },
    }),
  );
}

export function seedScriptsAndUpdates({ add, staff, kiosks }: Foundations) {
  const assignments = [include(staff), exclude(kiosks)];
  const script = { assignments, runAsAccount: 'system', scriptContent: base64('echo hello') };
  add(`${DM}/deviceManagementScripts`, 'Map drives', {
    ...script,
    fileName: 'drives.ps1',
    runAs32Bit: false,
  });
  add(`${DM}/deviceShellScripts`, 'Set the dock', {
    ...script,
    fileName: 'dock.sh',
    executionFrequency: 'PT0S',
  });
  add(`${DM}/deviceCustomAttributeShellScripts`, 'Battery health', {
    ...script,
    fileName: 'battery.sh',
    customAttributeType: 'string',
  });
  add(`${DM}/deviceHealthScripts`, 'Clear the cache', {
    detectionScriptContent: base64('exit 1'),
    remediationScriptContent: base64('Remove-Item cache'),
    assignments: [
      {
        ...include(staff),
        runRemediationScript: true,
        runSchedule: typed('deviceHealthScriptDailySchedule', {
          interval: 1,
          time: '01:00:00',
          useUtc: false,
        }),
      },
    ],
  });
  add(`${DM}/windowsFeatureUpdateProfiles`, 'Stay on 24H2', {
    assignments,
    featureUpdateVersion: 'Windows 11, version 24H2',
    endOfSupportDate: '2027-10-12T00:00:00Z',
    installLatestWindows10OnWindows11IneligibleDevice: false,
  });
  add(`${DM}/windowsQualityUpdateProfiles`, 'Urgent patch', {
    assignments,
    expeditedUpdateSettings: {
      qualityUpdateRelease: '2026-11-10T00:00:00Z',
      daysUntilForcedReboot: 1,
    },
    releaseDateDisplayName: '2026.11 B',
  });
  add(`${DM}/windowsQualityUpdatePolicies`, 'Hotpatch', { assignments, hotpatchEnabled: true });
  add(`${DM}/windowsDriverUpdateProfiles`, 'Drivers', {
    assignments,
    approvalType: 'automatic',
    deploymentDeferralInDays: 3,
    newUpdates: 2,
  });
}
