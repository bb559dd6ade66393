import type { Directory } from '../standins/types/directory.ts';

const GRAPH = '#microsoft.graph.';

function choiceSetting(definition: string, option: number, index: number): object {
  return {
    id: String(index),
    settingInstance: {
      '@odata.type': `${GRAPH}deviceManagementConfigurationChoiceSettingInstance`,
      settingDefinitionId: `device_vendor_msft_policy_config_${definition}`,
      choiceSettingValue: {
        value: `device_vendor_msft_policy_config_${definition}_${option}`,
        children: [],
      },
    },
  };
}

function catalogPolicy(name: string, choices: Record<string, number>): Record<string, unknown> {
  const settings = Object.entries(choices).map(([definition, option], index) =>
    choiceSetting(definition, option, index),
  );
  const settingCount = settings.length;
  return { name, platforms: 'windows10', technologies: 'mdm', settingCount, settings };
}

const SAMPLES: Record<string, Record<string, unknown>[]> = {
  configurationPolicies: [
    catalogPolicy('Windows: antivirus', {
      defender_allowrealtimemonitoring: 1,
      defender_allowcloudprotection: 1,
      defender_allowarchivescanning: 1,
      defender_puaprotection: 1,
    }),
    catalogPolicy('Windows: lock screen', {
      abovelock_allowtoasts: 0,
      abovelock_allowcortanaabovelock: 0,
    }),
  ],
  deviceConfigurations: [
    {
      '@odata.type': `${GRAPH}iosGeneralDeviceConfiguration`,
      displayName: 'iOS: passcode',
      passcodeRequired: true,
      passcodeMinimumLength: 6,
    },
    {
      '@odata.type': `${GRAPH}windows10CustomConfiguration`,
      displayName: 'Windows: time zone',
      omaSettings: [
        {
          '@odata.type': `${GRAPH}omaSettingString`,
          displayName: 'Time zone',
          omaUri: './Device/Vendor/MSFT/Policy/Config/TimeLanguageSettings/ConfigureTimeZone',
          value: 'GMT Standard Time',
        },
      ],
    },
  ],
  deviceCompliancePolicies: [
    {
      '@odata.type': `${GRAPH}windows10CompliancePolicy`,
      displayName: 'Windows: encrypted, with Secure Boot',
      bitLockerEnabled: true,
      secureBootEnabled: true,
      scheduledActionsForRule: [
        {
          ruleName: 'PasswordRequired',
          scheduledActionConfigurations: [{ actionType: 'block', gracePeriodHours: 24 }],
        },
      ],
    },
  ],
  deviceManagementScripts: [
    {
      displayName: 'Turn off hibernation',
      fileName: 'hibernation.ps1',
      runAsAccount: 'system',
      scriptContent: Buffer.from('powercfg.exe /hibernate off\r\n').toString('base64'),
    },
  ],
};

/** A few made-up policies, each assigned to one group. */
export function addSamplePolicies(directory: Directory): void {
  const groupId = directory.addGroup('Staff devices').id;
  const assignments = [{ target: { '@odata.type': `${GRAPH}groupAssignmentTarget`, groupId } }];
  for (const [collection, policies] of Object.entries(SAMPLES)) {
    for (const policy of policies) {
      const object = { description: '', roleScopeTagIds: ['0'], ...policy, assignments };
      directory.add(`deviceManagement/${collection}`, object);
    }
  }
}
