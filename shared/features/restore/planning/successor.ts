import { type JsonObject, textOf } from '../../../core/json.ts';
import { settingsCatalog } from '../../../intune/registry/families/catalog.ts';
import { familyOf, traitsAgree } from '../../../intune/registry/traits.ts';
import type { SourceItem } from './plan.ts';
import { type RestoreProblem, blocker } from './problems.ts';
import type { Source } from './source.ts';

/**
 * Microsoft moves older policies to the settings catalog, under the same name. Creating one again
 * beside its successor would give devices both.
 */
export function successorOf(
  item: SourceItem,
  source: Source,
  catalog: readonly JsonObject[],
): RestoreProblem | undefined {
  const isMigrated = ({ creationSource }: JsonObject): boolean =>
    /^Migration_[A-Z]+_(.+)$/i.exec(textOf(creationSource) ?? '')?.[1] === item.sourceId;
  // A backup that holds both under one name shows that they stood side by side.
  const hadTwin = source.itemsOf(settingsCatalog.collection).some(({ name }) => name === item.name);
  const family = familyOf(item.content);
  const isNamesake = (policy: JsonObject): boolean =>
    !hadTwin && policy.name === item.name && traitsAgree({ family }, { family: familyOf(policy) });
  const successor = catalog.find(isMigrated) ?? catalog.find(isNamesake);
  return (
    successor &&
    blocker(
      'superseded',
      `Its successor is the settings catalog policy "${textOf(successor.name)}" (${textOf(successor.id)}), so no copy is created. Check the settings there. To create it all the same, map ${item.sourceId ? 'its id' : 'its name'} to itself.`,
    )
  );
}
