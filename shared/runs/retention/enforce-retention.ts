import { PLATFORM_WORKSPACE } from '../../core/access/workspace-store.ts';
import { log, withLogFields } from '../../core/log.ts';
import type { Orchestrations } from '../run.ts';
import type { Services } from '../../app.ts';
import { Budget, passOver } from './budget.ts';
import { expireBackups } from '../../features/backups/retention.ts';
import {
  expireHistories,
  expireIdempotencyKeys,
  expireRuns,
  expireScratch,
} from './expire-runs.ts';
import { expireVersions } from '../../features/policies/retention.ts';
import { cutoffsAt, type Pass } from './pass.ts';

/** Where a pass stands between two firings. */
interface Bookmark {
  readonly began: number;
  /** The name of the task to go on with. */
  readonly from: string;
}

type Task = [name: string, perform: () => Promise<void>];

const BOOKMARKS = '~pass';
const BOOKMARK = 'bookmark';
const FIRING_MS = 5 * 60_000;
/** 20,000 deletions with the default slice size. */
const SLICES_PER_FIRING = 80;

/** In the order of their names. Each can be repeated from its start. */
async function* tasksOf(pass: Pass, from: string): AsyncGenerator<Task> {
  const { workspaces, tenants } = pass.services;
  const slugs = [PLATFORM_WORKSPACE, ...(await workspaces.slugs())].toSorted();
  for (const slug of slugs.filter((one) => `${one} ~` > from)) {
    yield [`${slug} 1 keys`, () => expireIdempotencyKeys(pass, slug)];
    yield [`${slug} 2 runs`, () => expireRuns(pass, slug)];
    yield [`${slug} 3 histories`, () => expireHistories(pass, slug)];
    yield [`${slug} 4 backups`, () => expireBackups(pass, slug)];
    for await (const { id } of tenants.scan(slug)) {
      yield [`${slug} 5 versions ${id}`, () => expireVersions(pass, id)];
    }
  }
  yield ['~ scratch', () => expireScratch(pass, slugs)];
}

/** Gives the task that the next firing must go on with, if the budget did not cover them all. */
async function performTasks(pass: Pass, from: string): Promise<string | undefined> {
  let isFirst = true;
  for await (const [task, perform] of tasksOf(pass, from)) {
    if (task < from) continue;
    if (!isFirst && pass.budget.isEmpty) return task;
    isFirst = false;
    await withLogFields({ task }, () => perform().catch(passOver));
    if (pass.budget.ranOut) return task;
  }
  return undefined;
}

/** Deletes what has expired, as far as one firing's budget goes. */
export async function enforceRetention(
  services: Services,
  orchestrations: Orchestrations,
): Promise<void> {
  const { settings, storage } = services;
  const marks = storage.table('retention');
  const bookmark = await marks.get<Bookmark>(BOOKMARKS, BOOKMARK);
  const { began, from } = bookmark?.value ?? { began: Date.now(), from: '' };
  const most = settings.TENANTOPS_SLICE_SIZE * SLICES_PER_FIRING;
  const budget = new Budget(most, Date.now() + FIRING_MS);
  const pass = { services, orchestrations, marks, budget, cutoffs: cutoffsAt(settings, began) };
  const next = await performTasks(pass, from);
  if (next) await marks.commit(BOOKMARKS, [{ key: BOOKMARK, value: { began, from: next } }]);
  else if (bookmark) await marks.remove(BOOKMARKS, [BOOKMARK]);
  log('info', 'retention.fired', { handled: budget.spent, finished: !next });
}
