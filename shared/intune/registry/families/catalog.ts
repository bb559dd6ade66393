import { type JsonObject, objectsOf } from '../../../json.ts';
import type { GraphReader } from '../../../microsoft/graph.ts';
import { ProviderError } from '../../../microsoft/provider-error.ts';
import type { IntuneType, Part } from '../intune-type.ts';
import { hasStatus, orPlain } from '../parts.ts';
import { intune, keyedBy, known, odataTypeOf, row } from '../row.ts';

type ReadSettings = (path: string, graph: GraphReader) => Promise<JsonObject[]>;

/** Graph gives 25 settings a page unless asked for more. */
const pagedSettings: ReadSettings = (path, graph) =>
  orPlain(graph.list(`${path}/settings?$top=1000`), () => graph.list(`${path}/settings`));

const expandedSettings: ReadSettings = async (path, graph) => {
  const { settings, 'settings@odata.nextLink': link } = await graph.get(`${path}?$expand=settings`);
  if (!Array.isArray(settings))
    throw new ProviderError('provider_rejected', 'Graph gave no settings.');
  return [...objectsOf(settings), ...(typeof link === 'string' ? await graph.list(link) : [])];
};

function countedSettings(read: ReadSettings): Part {
  return {
    name: 'settings',
    async read({ settingCount }, path, graph) {
      const settings = await read(path, graph);
      if (typeof settingCount === 'number' && settings.length < settingCount) {
        const message = `Graph gave ${settings.length} of the policy's ${settingCount} settings.`;
        throw new ProviderError('provider_rejected', message);
      }
      return { settings };
    },
  };
}

/** For the types on which only `$expand` is known to work. Their own list is tried first, as it pages. */
export const listedOrExpandedSettings = countedSettings((path, graph) =>
  pagedSettings(path, graph).catch((error: unknown) => {
    if (!hasStatus(error, 400, 404, 405)) throw error;
    return expandedSettings(path, graph);
  }),
);

const settingMembers = {
  settings: { ...keyedBy('settingInstance.settingDefinitionId'), volatile: ['settingDefinitions'] },
  children: keyedBy('settingDefinitionId'),
  choiceSettingCollectionValue: keyedBy('value'),
};

/** What the types that are built of settings catalog instances have in common. */
export const builtOfSettings = {
  nameProperty: 'name',
  permissions: intune('Configuration'),
  parts: [countedSettings(pagedSettings)],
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
  parts: [listedOrExpandedSettings],
  recognition: known(
    ['deviceManagementInventoryPolicy'],
    ['InventoryPolicies', 'Inventory Policies'],
  ),
});
