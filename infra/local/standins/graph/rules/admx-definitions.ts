import type { Properties } from '../../types/directory.ts';
import { isGuid, isRecord, records, without } from '../../values.ts';
import { findObject, storeObject, withIds } from '../resources/objects.ts';
import type { Tenant } from '../state/tenant.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Place } from './rule.ts';

const DEFINITIONS_PATH = 'deviceManagement/groupPolicyDefinitions';
export const UPLOADED = 'admxIngested';
const BUILT_IN = 'admxBacked';

export const DEFINITIONS: Place = {
  path: DEFINITIONS_PATH,
  rule: {
    path: DEFINITIONS_PATH,
    access: ACCESS.configuration,
    refuses: NO_WRITES,
    defaults: { policyType: UPLOADED },
    navigation: { presentations: {} },
    shared: ({ policyType }) => policyType !== UPLOADED,
    complete(definition) {
      definition.presentations = withIds(definition.presentations);
    },
    // Microsoft's catalogue is too large to hold, so any id that no tenant uploaded is part of it.
    implied: (id, tenant) =>
      isGuid(id) && !tenant.world.isOwned(DEFINITIONS_PATH, id)
        ? {
            id,
            displayName: `Setting ${id}`,
            classType: 'machine',
            categoryPath: '\\Built-in',
            policyType: BUILT_IN,
          }
        : undefined,
  },
};

/** Records a definition and its presentations that a value carries inline, for other reads to find. */
export function registerDefinition(tenant: Tenant, value: Properties): void {
  if (!isRecord(value.definition)) return;
  const [given = { id: '' }] = withIds([value.definition]);
  const known = findObject(tenant, DEFINITIONS, given.id);
  const presentations = new Map(records(known?.presentations).map((each) => [each.id, each]));
  for (const presentationValue of records(value.presentationValues)) {
    for (const each of withIds([presentationValue.presentation])) {
      presentationValue.presentation = { ...presentations.get(each.id), ...each };
      presentations.set(each.id, { ...presentations.get(each.id), ...each });
    }
  }
  const definition = {
    policyType: UPLOADED,
    ...known,
    ...given,
    presentations: [...presentations.values()],
  };
  value.definition = without(storeObject(tenant, DEFINITIONS, definition), ['presentations']);
}
