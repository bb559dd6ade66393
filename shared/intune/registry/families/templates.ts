import {
  isJsonObject,
  type JsonObject,
  objectsOf,
  stableStringify,
  textOf,
  tryParseJson,
} from '../../../core/json.ts';
import { notEverywhere } from '../absence.ts';
import type { Part } from '../intune-type.ts';
import { childList, childPath, listWith } from '../parts.ts';
import { documents, intune, keyedBy, known, liveReport, REFERENCE, row, valueAt } from '../row.ts';
import { definitionValueWriter } from '../writers/definition-values.ts';
import { intentWriteRules } from '../writers/intents.ts';
import { idsOnly } from './profile-links.ts';

/** What tells an ADMX definition in any tenant: an uploaded one has a new id in each. */
export function definitionName(definition: JsonObject): string | undefined {
  const [scope, path, name] = ['classType', 'categoryPath', 'displayName'].map((property) =>
    textOf(definition[property]),
  );
  return scope && name ? `${scope}:${path ?? ''}\\${name}` : undefined;
}

export function presentationName(
  definition: JsonObject,
  presentation: JsonObject,
): string | undefined {
  const name = definitionName(definition);
  const label = textOf(presentation.label);
  return name === undefined || label === undefined ? undefined : `${name}#${label}`;
}

export function usesUploads({ policyConfigurationIngestionType: origin }: JsonObject): boolean {
  return origin === 'custom' || origin === 'mixed';
}

const definitionValues: Part = {
  name: 'definitionValues',
  async read(_listed, path, graph) {
    const values = await listWith(`${path}/definitionValues`, 'definition', 'get', graph);
    const whole = values.map(async (value) => ({
      ...value,
      presentationValues: await listWith(
        `${childPath(`${path}/definitionValues`, value)}/presentationValues`,
        'presentation',
        'get',
        graph,
      ),
    }));
    return { definitionValues: await Promise.all(whole) };
  },
};

export const admxFiles = row({
  collection: 'deviceManagement/groupPolicyUploadedDefinitionFiles',
  label: 'Uploaded ADMX files',
  evidence: liveReport('Terraform provider for Microsoft 365'),
  absentWhen: notEverywhere,
  nameProperty: 'fileName',
  permissions: intune('Configuration'),
  recognition: known(['groupPolicyUploadedDefinitionFile'], ['ADMXFiles'], ['targetNamespace']),
  assignments: 'none',
  volatile: ['uploadDateTime', 'status'],
  recordOnly: 'Graph does not give the file back. Upload the original ADMX and ADML again.',
});

export const administrativeTemplates = row({
  collection: 'deviceManagement/groupPolicyConfigurations',
  label: 'Administrative templates',
  evidence: documents(REFERENCE),
  permissions: intune('Configuration'),
  recognition: known(
    ['groupPolicyConfiguration'],
    ['AdministrativeTemplates', 'Administrative Templates', 'Group Policy Configurations'],
    ['definitionValues'],
    ['policyConfigurationIngestionType'],
  ),
  parts: [definitionValues],
  volatile: ['policyConfigurationIngestionType'],
  members: {
    definitionValues: { ...keyedBy('definition.id'), volatile: ['configurationType'] },
    presentationValues: { ...keyedBy('presentation.id'), volatile: ['definitionValue'] },
  },
  tidy(content) {
    for (const value of objectsOf(content.definitionValues)) {
      value.definition = idsOnly(value.definition);
      for (const field of objectsOf(value.presentationValues)) {
        field.presentation = idsOnly(field.presentation);
      }
    }
  },
  references: [
    {
      at: 'definitionValues.definition.id',
      kind: 'admxDefinition',
      nameIn: ([, , definition]) => definition && definitionName(definition),
    },
    {
      at: 'definitionValues.presentationValues.presentation.id',
      kind: 'admxPresentation',
      ownerIn: ([, value]) => value && textOf(valueAt(value, 'definition.id')),
      nameIn: ([, value, , presentation]) =>
        isJsonObject(value?.definition) && presentation
          ? presentationName(value.definition, presentation)
          : undefined,
    },
  ],
  write: { movesToCatalog: true, children: [definitionValueWriter] },
});

/** `valueJson` holds the whole value. A setting cannot be removed, only set to null. */
function tidyIntentSettings(content: JsonObject): void {
  if (!Array.isArray(content.settings)) return;
  content.settings = objectsOf(content.settings).flatMap(({ value, ...setting }) => {
    const text = textOf(setting.valueJson) ?? JSON.stringify(value ?? null);
    const parsed = tryParseJson(text);
    if (parsed === null) return [];
    return [{ ...setting, valueJson: parsed === undefined ? text : stableStringify(parsed) }];
  });
}

export const intents = row({
  collection: 'deviceManagement/intents',
  label: 'Endpoint security and baselines (intents)',
  evidence: liveReport('IntuneCD, and IntuneBackupAndRestore'),
  absentWhen: notEverywhere,
  permissions: intune('Configuration'),
  recognition: known(
    ['deviceManagementIntent'],
    ['EndpointSecurity', 'Device Management Intents', 'Management Intents'],
    ['settingsDelta'],
    ['templateId', 'displayName'],
  ),
  parts: [childList('settings')],
  assignments: 'own-list',
  volatile: ['isMigratingToConfigurationPolicy', 'templateDisplayName'],
  members: { settings: keyedBy('definitionId') },
  tidy: tidyIntentSettings,
  references: [{ at: 'templateId', kind: 'intentTemplate' }],
  write: intentWriteRules,
});
