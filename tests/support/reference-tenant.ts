import type { Directory } from '../../infra/local/standins/types/directory.ts';

export const CATALOG = 'deviceManagement/configurationPolicies';
export const CONFIGURATIONS = 'deviceManagement/deviceConfigurations';
export const COMPLIANCE = 'deviceManagement/deviceCompliancePolicies';
export const SCRIPTS = 'deviceManagement/deviceManagementScripts';
export const FOUR_TYPES = { collections: [CATALOG, CONFIGURATIONS, COMPLIANCE, SCRIPTS] };

export function toGroup(groupId: string) {
  return { target: { '@odata.type': '#microsoft.graph.groupAssignmentTarget', groupId } };
}

export function catalogPolicy(name: string, settingCount: number, value = 1) {
  const settings = Array.from({ length: settingCount }, (_, index) => ({
    id: String(index),
    settingInstance: {
      '@odata.type': '#microsoft.graph.deviceManagementConfigurationChoiceSettingInstance',
      settingDefinitionId: `device_vendor_msft_policy_setting${index}`,
      choiceSettingValue: {
        value: `device_vendor_msft_policy_setting${index}_${index === 0 ? value : 1}`,
        children: [],
      },
    },
  }));
  return { name, platforms: 'windows10', technologies: 'mdm', roleScopeTagIds: ['0'], settings };
}

export function deviceConfiguration(displayName: string) {
  return {
    '@odata.type': '#microsoft.graph.iosGeneralDeviceConfiguration',
    displayName,
    passcodeRequired: true,
    passcodeMinimumLength: 6,
  };
}

export function customProfile(displayName: string, secret: string) {
  const setting = {
    '@odata.type': '#microsoft.graph.omaSettingString',
    displayName: 'Key',
    omaUri: './Device/Vendor/Key',
  };
  return {
    '@odata.type': '#microsoft.graph.windows10CustomConfiguration',
    displayName,
    omaSettings: [{ ...setting, isEncrypted: true, value: secret }],
  };
}

export function compliancePolicy(displayName: string) {
  const scheduledActionConfigurations = [{ actionType: 'block', gracePeriodHours: 12 }];
  return {
    '@odata.type': '#microsoft.graph.windows10CompliancePolicy',
    displayName,
    bitLockerEnabled: true,
    scheduledActionsForRule: [{ ruleName: 'PasswordRequired', scheduledActionConfigurations }],
  };
}

export function script(displayName: string) {
  const scriptContent = Buffer.from(`Write-Output '${displayName}'`).toString('base64');
  return { displayName, fileName: 'run.ps1', runAsAccount: 'system', scriptContent };
}

/** At scale 1: 300 catalog policies of 20 settings, 120 profiles, 50 compliance policies, 30 scripts. */
export function seedReferenceTenant(directory: Directory, scale = 1) {
  const groups = Array.from({ length: 40 }, (_, index) => directory.addGroup(`Group ${index}`).id);
  const kinds = [
    [CATALOG, 300, (name: string) => catalogPolicy(name, 20)],
    [CONFIGURATIONS, 120, deviceConfiguration],
    [COMPLIANCE, 50, compliancePolicy],
    [SCRIPTS, 30, script],
  ] as const;
  for (const [collection, count, make] of kinds) {
    for (let index = 0; index < Math.round(count * scale); index++) {
      const assignments = [index % 40, (index + 7) % 40].map((group) => toGroup(groups[group]!));
      directory.add(collection, { ...make(`Policy ${index}`), assignments });
    }
  }
}

/** Graph gives null for each property that was never set. */
const withoutNulls = (_key: string, value: unknown) => value ?? undefined;

/** What a backup's items lack or have wrong, judged against the directory itself. */
export function mismatchesOf(
  directory: Directory,
  items: any[],
  collections = FOUR_TYPES.collections,
) {
  const digest = (object: any, assignments: any[] | null | undefined) =>
    JSON.stringify(
      [
        object.name ?? object.displayName,
        object.settings?.map((setting: any) => setting.settingInstance),
        object.scriptContent,
        object.passcodeMinimumLength,
        object.scheduledActionsForRule?.map((rule: any) =>
          rule.scheduledActionConfigurations.map((one: any) => one.gracePeriodHours),
        ),
        assignments?.map(({ target }: any) => String(target.groupId)).toSorted(),
      ],
      withoutNulls,
    );
  const live = collections.flatMap((collection) =>
    directory
      .objects(collection)
      .map((object: any) => `${object.id} ${digest(object, object.assignments ?? [])}`),
  );
  const stored = items.map((item) => `${item.source_id} ${digest(item.content, item.assignments)}`);
  const found = new Set(stored);
  const wrong = live.filter((line) => !found.has(line));
  return stored.length === live.length
    ? wrong
    : [...wrong, `${stored.length} items for ${live.length} objects`];
}
