import { textOf } from '../json.ts';
import { selectedTypes, selectionSchema } from '../operations/walk/selection.ts';
import type { Change } from '../policies/policy.ts';
import type { Run } from '../runs/run.ts';
import type { Services } from '../services.ts';

export interface Drifted {
  readonly collection: string;
  readonly name: string;
  readonly change: Change;
}

const CHANGES: readonly Change[] = ['added', 'modified', 'removed'];
const EARLIER_SYNCS = 50;

/** The collections that this sync listed to the end. */
async function listedBy({ runItems }: Services, sync: Run): Promise<string[]> {
  const selection = selectionSchema.safeParse(sync.parameters).data;
  if (!selection || !['succeeded', 'partially_succeeded'].includes(sync.outcome)) return [];
  const items = sync.outcome === 'succeeded' ? [] : await runItems.all(sync.id);
  const failed = items.filter(({ result }) => result === 'failed').map((item) => item.collection);
  return selectedTypes(selection)
    .map(({ collection }) => collection)
    .filter((collection) => !failed.includes(collection));
}

/** Those of the collections that no earlier sync has listed. */
async function firstListed(
  services: Services,
  run: Run,
  collections: readonly string[],
): Promise<Set<string>> {
  const unlisted = new Set(collections);
  if (unlisted.size === 0) return unlisted;
  const filter = { tenant_id: run.tenant_id ?? undefined, type: run.type };
  const { items } = await services.runs.page(run.workspace, filter, { limit: EARLIER_SYNCS });
  for (const sync of items.filter(({ id }) => id !== run.id)) {
    for (const collection of await listedBy(services, sync)) unlisted.delete(collection);
    if (unlisted.size === 0) break;
  }
  return unlisted;
}

/** What a sync found changed. All that a collection holds when first listed is not drift. */
export async function driftOf(services: Services, run: Run): Promise<Drifted[]> {
  if (run.type !== 'policy.sync' || !CHANGES.some((change) => run.result?.[change])) return [];
  const changes = (await services.runItems.all(run.id)).flatMap((item): Drifted[] => {
    const change = CHANGES.find((one) => one === item.result);
    const [collection, name] = [textOf(item.collection) ?? '', textOf(item.name) ?? ''];
    return change ? [{ collection, name, change }] : [];
  });
  const added = changes.filter(({ change }) => change === 'added');
  const baseline = await firstListed(
    services,
    run,
    added.map(({ collection }) => collection),
  );
  return changes.filter(
    ({ change, collection }) => change !== 'added' || !baseline.has(collection),
  );
}
