import type { GraphObject, Properties } from '../../types/directory.ts';
import { guidFrom, isRecord, records, textOf, typeOf, walk, without } from '../../values.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import { REUSABLE_SETTINGS } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import type { Rule } from './rule.ts';

function checkInstance(instance: unknown): void {
  if (!isRecord(instance) || !typeOf(instance) || !textOf(instance.settingDefinitionId)) {
    throw invalidModel('A setting needs a settingInstance with its @odata.type and definition id.');
  }
  walk(instance, ({ valueState }) => {
    if (valueState === 'encryptedValueToken')
      throw rejected('A secret must be written as notEncrypted, not as its token.');
  });
}

/** A secret is never served again: only a token for it is. */
function tokenizeSecrets(object: GraphObject): void {
  walk(object, (value: Properties) => {
    if (value.valueState !== 'notEncrypted') return;
    value.valueState = 'encryptedValueToken';
    value.value = guidFrom(object.id + textOf(value.value));
  });
}

/** What the policies that are made of catalog settings have in common. */
export const SETTINGS_POLICY: Omit<Rule, 'path'> = {
  access: ACCESS.configuration,
  nameKey: 'name',
  assignments: { style: 'assign' },
  navigation: { settings: {} },
  inline: ['settings'],
  replacedByPut: true,
  readOnly: ['settingCount'],
  accept(body, call) {
    if (call.method === 'PATCH') return;
    if (!Array.isArray(body.settings)) throw invalidModel('The settings must be sent inline.');
    for (const setting of body.settings)
      checkInstance(isRecord(setting) && setting.settingInstance);
  },
  complete(object) {
    const settings = records(object.settings);
    object.settings = settings.map((setting, index) => ({
      id: String(index),
      ...without(setting, ['id', '@odata.type']),
    }));
    object.settingCount ??= settings.length;
    tokenizeSecrets(object);
  },
};

export const CATALOG_RULES: Rule[] = [
  {
    ...SETTINGS_POLICY,
    path: 'deviceManagement/configurationPolicies',
    navigation: { settings: { smallPages: true } },
    pageSize: 'catalogPageSize',
    missingGives400: true,
  },
  { ...SETTINGS_POLICY, path: 'deviceManagement/inventoryPolicies' },
  {
    path: REUSABLE_SETTINGS,
    access: ACCESS.configuration,
    tagsKey: null,
    defaults: { version: 1 },
    selectOnly: ['settingInstance'],
    replacedByPut: true,
    accept(body, call) {
      if (call.method !== 'PATCH') checkInstance(body.settingInstance);
      else if ('settingInstance' in body) throw rejected('The setting can be changed only by PUT.');
    },
    complete: tokenizeSecrets,
  },
];
