import type { GraphObject, Properties } from '../../types/directory.ts';
import { isGuid, parseJson, records, textOf, typeOf, without } from '../../values.ts';
import { allowOnly, bodyOf, listIn } from '../protocol/call.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import {
  createObject,
  findObject,
  reviseObject,
  storeObject,
  withIds,
} from '../resources/objects.ts';
import { readObject } from '../resources/read.ts';
import { checkReferences } from '../resources/references.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Operation, type Place, type Rule } from './rule.ts';

const EDR_TEMPLATE = 'e44c2ca3-2f9a-400a-a113-6cc88efd773d';

function acceptSetting(setting: Properties): Properties {
  if (!typeOf(setting) || !textOf(setting.definitionId)) {
    throw invalidModel('An intent setting needs its @odata.type and definitionId.');
  }
  const valueJson = setting.valueJson ?? JSON.stringify(setting.value ?? null);
  const value = parseJson(textOf(valueJson));
  if (value === undefined) throw rejected('valueJson must hold JSON.');
  return { ...without(setting, ['id']), valueJson };
}

const updateSettings: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['settings']);
  // A setting that is left out stays as it is: there is no way to remove one.
  const settings = new Map(
    records(target.object.settings).map((each) => [each.definitionId, each]),
  );
  for (const setting of listIn(body, 'settings').map(acceptSetting)) {
    settings.set(setting.definitionId, { ...setting, id: settings.get(setting.definitionId)?.id });
  }
  reviseObject(call.tenant, target, { ...target.object, settings: [...settings.values()] });
  return { status: 204 };
};

const createInstance: Operation = (call, { object: template }) => {
  const body = bodyOf(call);
  allowOnly(body, ['displayName', 'description', 'settingsDelta', 'roleScopeTagIds']);
  if (template.id === EDR_TEMPLATE) throw rejected('An error has occurred');
  if (!textOf(body.displayName)) throw rejected('The displayName field is required.');
  checkReferences(call.tenant, body);
  const intent = createObject(call.tenant, INTENTS, {
    ...without(body, ['settingsDelta']),
    templateId: template.id,
    settings: records(body.settingsDelta).map(acceptSetting),
  });
  call.tenant.hideForAWhile(intent.id);
  return readObject(call, INTENTS, intent);
};

function impliedTemplate(id: string): GraphObject | undefined {
  if (!isGuid(id)) return undefined;
  const kind = { templateType: 'securityTemplate', platformType: 'windows10AndLater' };
  return { id, displayName: `Template ${id}`, isDeprecated: false, ...kind };
}

function place(rule: Rule): Place {
  return { rule, path: rule.path };
}

const TEMPLATES: Place = place({
  path: 'deviceManagement/templates',
  access: ACCESS.configuration,
  refuses: NO_WRITES,
  shared: () => true,
  implied: impliedTemplate,
  operations: { 'POST createInstance': createInstance },
});

const INTENTS: Place = place({
  path: 'deviceManagement/intents',
  access: ACCESS.configuration,
  defaults: { isAssigned: false },
  assignments: { style: 'assign', status: 204 },
  navigation: { settings: { expand: 'never' } },
  refuses: ['create'],
  complete(intent, tenant) {
    intent.settings = withIds(intent.settings);
    const template = findObject(tenant, TEMPLATES, textOf(intent.templateId));
    if (template) storeObject(tenant, TEMPLATES, template);
  },
  accept(body, _call, existing) {
    if ((body.templateId ?? existing?.templateId) !== existing?.templateId) {
      throw rejected('The template of an intent cannot be changed.');
    }
  },
  operations: { 'POST updateSettings': updateSettings },
});

export const INTENT_RULES: Rule[] = [TEMPLATES.rule, INTENTS.rule];
