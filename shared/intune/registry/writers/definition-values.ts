import { type JsonObject, objectsOf, textOf } from '../../../core/json.ts';
import { keyedBy, omit, valueAt } from '../row.ts';
import type { Change, ChildWriter, Write } from '../write-rules.ts';
import { memberChanges } from './members.ts';

function bound(value: JsonObject, { urlOf }: Change, live: JsonObject = {}): JsonObject {
  const id = textOf(valueAt(value, 'definition.id'));
  const definition = urlOf(`deviceManagement/groupPolicyDefinitions('${id}')`);
  return {
    ...omit(value, ['definition']),
    'definition@odata.bind': definition,
    presentationValues: objectsOf(value.presentationValues).map((field) => {
      const fieldId = textOf(valueAt(field, 'presentation.id'));
      const existing = objectsOf(live.presentationValues).find(
        (one) => valueAt(one, 'presentation.id') === fieldId,
      );
      return {
        ...(existing?.id ? { id: existing.id } : {}),
        ...omit(field, ['presentation']),
        'presentation@odata.bind': `${definition}/presentations('${fieldId}')`,
      };
    }),
  };
}

export const definitionValueWriter: ChildWriter = {
  properties: ['definitionValues'],
  writes(change) {
    const { added, updated, removedIds } = memberChanges(
      change,
      'definitionValues',
      keyedBy('definition.id'),
    );
    const lists = {
      updated: updated.map(({ id, wanted, live }) => ({ id, ...bound(wanted, change, live) })),
      added: added.map((value) => bound(value, change)),
      deletedIds: removedIds,
    };
    // Graph refuses a call that both adds and deletes, so each kind of change has its own.
    return Object.entries(lists)
      .filter(([, list]) => list.length > 0)
      .map(([kind, list]): Write => ({
        method: 'POST',
        path: `${change.path}/updateDefinitionValues`,
        body: { added: [], updated: [], deletedIds: [], [kind]: list },
        adds: kind === 'added',
      }));
  },
};
