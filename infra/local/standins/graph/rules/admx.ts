import type { GraphObject, Properties } from '../../types/directory.ts';
import {
  isGuid,
  isRecord,
  records,
  strings,
  textOf,
  timestamp,
  typeOf,
  without,
} from '../../values.ts';
import { allowOnly, bodyOf, boundSegments, type Call } from '../protocol/call.ts';
import { invalidModel, rejected } from '../protocol/errors.ts';
import { createObject, findObject, reviseObject, withIds } from '../resources/objects.ts';
import { ACCESS } from './access.ts';
import { DEFINITIONS, registerDefinition, UPLOADED } from './admx-definitions.ts';
import type { Operation, Rule } from './rule.ts';

function acceptValue(call: Call, value: Properties): Properties {
  allowOnly(value, [
    'id',
    'enabled',
    'configurationType',
    'definition@odata.bind',
    'presentationValues',
  ]);
  if (typeof value.enabled !== 'boolean') throw invalidModel("A definition value needs 'enabled'.");
  const [, collection, id = ''] = boundSegments(call, value['definition@odata.bind']);
  const definition =
    collection === 'groupPolicyDefinitions' && findObject(call.tenant, DEFINITIONS, id);
  if (!definition) throw rejected(`The definition '${id}' does not exist.`);
  return {
    id: value.id,
    enabled: value.enabled,
    configurationType: value.configurationType,
    lastModifiedDateTime: timestamp(),
    definition: { id },
    presentationValues: records(value.presentationValues).map((each) =>
      acceptPresentationValue(call, definition, each),
    ),
  };
}

function acceptPresentationValue(
  call: Call,
  definition: GraphObject,
  value: Properties,
): Properties {
  allowOnly(value, ['id', 'value', 'values', 'presentation@odata.bind']);
  if (!typeOf(value).startsWith('groupPolicyPresentationValue')) {
    throw invalidModel('A presentation value needs its @odata.type.');
  }
  const [, , definitionId, , id] = boundSegments(call, value['presentation@odata.bind']);
  const listed = records(definition.presentations).some((presentation) => presentation.id === id);
  if (
    definitionId !== definition.id ||
    !(listed || (definition.policyType !== UPLOADED && isGuid(id)))
  ) {
    throw rejected(`The presentation '${id}' does not belong to definition '${definition.id}'.`);
  }
  return { ...without(value, ['id', 'presentation@odata.bind']), presentation: { id } };
}

const updateDefinitionValues: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['added', 'updated', 'deletedIds']);
  if (records(body.added).length > 0 && strings(body.deletedIds).length > 0) {
    throw rejected('An error has occurred');
  }
  const values = new Map(records(target.object.definitionValues).map((value) => [value.id, value]));
  const existing = (id: unknown): string => {
    if (!values.has(id)) throw rejected(`The definition value '${textOf(id)}' does not exist.`);
    return textOf(id);
  };
  for (const id of strings(body.deletedIds)) values.delete(existing(id));
  for (const value of records(body.updated))
    values.set(existing(value.id), acceptValue(call, value));
  const added = records(body.added).map((value) => without(acceptValue(call, value), ['id']));
  const definitionValues = [...values.values(), ...added];
  const configured = new Set(
    definitionValues.map(({ definition }) => isRecord(definition) && definition.id),
  );
  if (configured.size < definitionValues.length)
    throw rejected('A definition is configured twice.');
  reviseObject(call.tenant, target, { ...target.object, definitionValues });
  return { status: 204 };
};

export const ADMX_RULES: Rule[] = [
  DEFINITIONS.rule,
  {
    path: 'deviceManagement/groupPolicyConfigurations',
    access: ACCESS.configuration,
    defaults: { policyConfigurationIngestionType: 'builtIn' },
    assignments: { style: 'assign' },
    navigation: {
      definitionValues: {
        expand: 'empty',
        navigation: {
          definition: {
            single: true,
            navigation: { presentations: { expand: 'never' } },
            resolve: ({ definition }, tenant) =>
              isRecord(definition) && findObject(tenant, DEFINITIONS, textOf(definition.id)),
          },
          presentationValues: { expand: 'flat', navigation: { presentation: { single: true } } },
        },
      },
    },
    statuses: { delete: 204 },
    readOnly: ['policyConfigurationIngestionType'],
    complete(object, tenant) {
      const values = withIds(object.definitionValues);
      for (const value of values) {
        value.configurationType ??= 'policy';
        value.presentationValues = withIds(value.presentationValues);
        registerDefinition(tenant, value);
      }
      object.definitionValues = values;
    },
    operations: { 'POST updateDefinitionValues': updateDefinitionValues },
  },
  {
    path: 'deviceManagement/groupPolicyUploadedDefinitionFiles',
    access: ACCESS.configuration,
    nameKey: 'fileName',
    tagsKey: null,
    defaults: { status: 'available' },
    navigation: { definitions: { navigation: { presentations: {} } } },
    refuses: ['update'],
    base64: ['content'],
    accept(body) {
      if (
        !body.content ||
        !records(body.groupPolicyUploadedLanguageFiles).some((file) => file.content)
      ) {
        throw rejected('The ADMX content and an ADML language file are required.');
      }
    },
    complete(file, tenant) {
      file.definitions = records(file.definitions).map((definition) =>
        createObject(tenant, DEFINITIONS, definition),
      );
    },
    present(file) {
      file.content = null;
      file.groupPolicyUploadedLanguageFiles = [];
    },
  },
];
