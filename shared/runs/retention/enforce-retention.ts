import { PLATFORM_WORKSPACE } from '../../core/access/workspace-store.ts';
import { log, withLogFields } from '../../core/log.ts';
import type { Engine } from '../engine.ts';
import type { Orchestrations } from '../run.ts';
import { Budget, deletionFailed } from './budget.ts';
import { expireScratch, runRetention } from './expire-runs.ts';
import type { Pass, RetentionTask } from './pass.ts';

/** Where an unfinished retention pass resumes at the next timer firing. */
interface Bookmark {
  readonly began: number;
  /** The name of the task to go on with. */
  readonly from: string;
}

type Step = [name: string, perform: () => Promise<void>];

const BOOKMARKS = '~pass';
const BOOKMARK = 'bookmark';
const FIRING_MS = 5 * 60_000;
/** 20,000 deletions with the default slice size. */
const SLICES_PER_FIRING = 80;

/** Every task for every workspace or tenant, in name order, which the bookmark relies on. */
async function* stepsOf(
  pass: Pass,
  tasks: readonly RetentionTask[],
  from: string,
): AsyncGenerator<Step> {
  const { workspaces, tenants } = pass.services;
  const slugs = [PLATFORM_WORKSPACE, ...(await workspaces.slugs())].toSorted();
  for (const slug of slugs.filter((one) => `${one} ~` > from)) {
    for (const task of tasks.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = `${slug} ${task.name}`;
      if (task.per === 'workspace') yield [name, () => task.expire(pass, slug)];
      else
        for await (const { id } of tenants.scan(slug))
          yield [`${name} ${id}`, () => task.expire(pass, id)];
    }
  }
  yield ['~ scratch', () => expireScratch(pass, slugs)];
}

/** Gives the task that the next firing must go on with, if the budget did not cover them all. */
async function performTasks(
  pass: Pass,
  tasks: readonly RetentionTask[],
  from: string,
): Promise<string | undefined> {
  let isFirst = true;
  for await (const [task, perform] of stepsOf(pass, tasks, from)) {
    if (task < from) continue;
    if (!isFirst && pass.budget.isEmpty) return task;
    isFirst = false;
    await withLogFields({ task }, () => perform().catch(deletionFailed));
    if (pass.budget.ranOut) return task;
  }
  return undefined;
}

/** Deletes what has expired, as far as one firing's budget goes. */
export async function enforceRetention(
  services: Engine & { readonly retention: readonly RetentionTask[] },
  orchestrations: Orchestrations,
): Promise<void> {
  const { settings, retentionMarks: marks } = services;
  const bookmark = await marks.get<Bookmark>(BOOKMARKS, BOOKMARK);
  const { began, from } = bookmark?.value ?? { began: Date.now(), from: '' };
  const most = settings.TENANTOPS_SLICE_SIZE * SLICES_PER_FIRING;
  const budget = new Budget(most, Date.now() + FIRING_MS);
  const pass = { services, orchestrations, began, budget };
  const next = await performTasks(pass, [...runRetention, ...services.retention], from);
  if (next) await marks.commit(BOOKMARKS, [{ key: BOOKMARK, value: { began, from: next } }]);
  else if (bookmark) await marks.remove(BOOKMARKS, [BOOKMARK]);
  log('info', 'retention.fired', { handled: budget.spent, finished: !next });
}
