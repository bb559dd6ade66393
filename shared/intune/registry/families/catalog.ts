import { objectsOf } from '../../../json.ts';
import { ProviderError } from '../../../microsoft/provider-error.ts';
import type { IntuneType, Part } from '../intune-type.ts';
import { orPlain } from '../parts.ts';
import { intune, keyedBy, known, odataTypeOf, row } from '../row.ts';

/** Graph gives 25 settings a page unless asked for more. */
export const catalogSettings: Part = {
  name: 'settings',
  async read(listed, path, graph) {
    const settings = await orPlain(graph.list(`${path}/settings?$top=1000`), () =>
      graph.list(`${path}/settings`),
    );
    const expected = listed.settingCount;
    if (typeof expected === 'number' && settings.length < expected) {
      const message = `Graph gave ${settings.length} of the policy's ${expected} settings.`;
      throw new ProviderError('provider_rejected', message);
    }
    return { settings };
  },
};

const settingMembers = {
  settings: { ...keyedBy('settingInstance.settingDefinitionId'), volatile: ['settingDefinitions'] },
  children: keyedBy('settingDefinitionId'),
  choiceSettingCollectionValue: keyedBy('value'),
};

/** What the types that are built of settings catalog instances have in common. */
export const builtOfSettings = {
  nameProperty: 'name',
  permissions: intune('Configuration'),
  parts: [catalogSettings],
  stampCoversParts: true,
  volatile: ['settingCount', 'creationSource', 'priorityMetaData'],
  members: settingMembers,
  distinguishedBy: ['platforms'],
  references: [
    {
      at: '**.value',
      kind: (holder) =>
        odataTypeOf(holder) === 'deviceManagementConfigurationReferenceSettingValue'
          ? 'reusableSetting'
          : undefined,
    },
  ],
  tidy(content) {
    for (const template of objectsOf([content.templateReference ?? null])) {
      delete template.templateDisplayName;
      delete template.templateDisplayVersion;
    }
  },
  // PATCH cannot change settings.
  write: { update: 'PUT' },
} satisfies Partial<IntuneType>;

export const reusableSettings = row({
  collection: 'deviceManagement/reusablePolicySettings',
  label: 'Reusable settings',
  permissions: intune('Configuration'),
  recognition: known(
    ['deviceManagementReusablePolicySetting'],
    ['ReusableSettings', 'Reusable Settings'],
    ['settingDefinitionId', 'settingInstance'],
  ),
  byId: { select: ['id', 'displayName', 'description', 'settingDefinitionId', 'settingInstance'] },
  stampCoversParts: true,
  assignments: 'none',
  volatile: ['referencingConfigurationPolicyCount', 'referencingConfigurationPolicies'],
  members: settingMembers,
  write: { update: 'PUT' },
});

export const settingsCatalog = row({
  ...builtOfSettings,
  collection: 'deviceManagement/configurationPolicies',
  label: 'Settings catalog',
  recognition: known(
    ['deviceManagementConfigurationPolicy'],
    ['SettingsCatalog', 'Settings Catalog'],
    ['platforms', 'technologies'],
    ['name', 'settings'],
  ),
});

export const inventoryPolicies = row({
  ...builtOfSettings,
  collection: 'deviceManagement/inventoryPolicies',
  label: 'Inventory policies',
  recognition: known(
    ['deviceManagementInventoryPolicy'],
    ['InventoryPolicies', 'Inventory Policies'],
  ),
});
