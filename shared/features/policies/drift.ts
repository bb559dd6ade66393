/** The one rule of what counts as drift, for the fleet list and for webhooks. */
import { now } from '../../core/ids.ts';
import { objectsOf, textOf } from '../../core/json.ts';
import { FAILED_COLLECTIONS } from '../listing/gaps.ts';
import { selectedTypes, selectionSchema } from '../listing/selection.ts';
import type { Change } from './policy.ts';
import type { Run } from '../../runs/run.ts';
import type { Services } from '../../app.ts';
import { Summaries } from '../fleet/summaries.ts';

export interface Drifted {
  readonly collection: string;
  readonly name: string;
  readonly change: Change;
}

const CHANGES: readonly Change[] = ['added', 'modified', 'removed'];

const hiddenListOf = (collection: string): string => `${collection}?hidden`;

/** Tells whether a collection had been listed to its end before this sync began. */
async function knownBefore(
  { storage }: Services,
  { workspace, tenant_id, started_at }: Run,
): Promise<(collection: string) => boolean> {
  const listedAt = await new Summaries(storage).firstListings(workspace, tenant_id ?? '');
  return (collection) => {
    const at = listedAt(collection);
    return at !== undefined && at <= (started_at ?? '');
  };
}

/** Notes the collections that a finished sync listed to their end. True if one was new. */
export async function noteListings(services: Services, sync: Run): Promise<boolean> {
  const [isKnown, failed] = await Promise.all([
    knownBefore(services, sync),
    sync.outcome === 'succeeded' ? [] : services.runItems.all(sync.id, FAILED_COLLECTIONS),
  ]);
  const { not_available, could_also_protect } = sync.result ?? {};
  const unlisted = [...failed, ...objectsOf(not_available), ...objectsOf(could_also_protect)];
  const first = selectedTypes(selectionSchema.parse(sync.parameters))
    .filter((type) => !unlisted.some(({ collection }) => collection === type.collection))
    .flatMap(({ collection, hiddenList }) =>
      hiddenList ? [collection, hiddenListOf(collection)] : [collection],
    )
    .filter((list) => !isKnown(list));
  if (first.length === 0) return false;
  const summaries = new Summaries(services.storage);
  await summaries.noteFirstListings(sync.workspace, sync.tenant_id ?? '', first, now());
  return true;
}

/**
 * What a sync found changed. What it adds to a collection that had never been listed to its end is
 * no drift. A sync that was cut short has no counts, but what it stored no later one will find.
 */
export async function driftOf(services: Services, run: Run): Promise<Drifted[]> {
  const { type, result, started_at } = run;
  if (type !== 'policy.sync' || !started_at) return [];
  if (result && !CHANGES.some((change) => result[change])) return [];
  const isKnown = await knownBefore(services, run);
  const onlyAdds = result && !result.modified && !result.removed;
  if (onlyAdds && !selectedTypes({}).some(({ collection }) => isKnown(collection))) return [];
  return (await services.runItems.all(run.id)).flatMap((item): Drifted[] => {
    const change = CHANGES.find((one) => one === item.result);
    const [collection, name] = [textOf(item.collection) ?? '', textOf(item.name) ?? ''];
    const list = item.hidden_list ? hiddenListOf(collection) : collection;
    const isDrift = change && (change !== 'added' || isKnown(list));
    return isDrift ? [{ collection, name, change }] : [];
  });
}
