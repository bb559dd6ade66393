/** What a sync or a backup could not read, as run items and as the run's ending. */
import type { JsonObject } from '../../core/json.ts';
import { type ReasonCode, reasonCodes, reasons } from '../../core/reason-codes.ts';
import { isComplete, type PlainItem } from '../../intune/item.ts';
import { intuneTypeOf } from '../../intune/registry/index.ts';
import type { Ending } from '../../runs/run.ts';
import { itemKey, type RunItem } from '../../runs/run-items.ts';
import { availabilityOf } from './availability.ts';
import type { CapturedCollection } from './captured-collection.ts';
import { topProblems } from './top-problems.ts';

export interface Gaps {
  readonly incomplete: number;
  /** Of the incomplete objects, the cause that a person can do most about. */
  readonly first?: Cause | undefined;
}

export interface Cause {
  readonly reason: ReasonCode;
  readonly message: string;
}

/** Most actionable first. Reasons that are not listed, such as transient ones, come last. */
const BY_REMEDY: readonly ReasonCode[] = [
  'provider_permission_missing',
  'provider_not_licensed',
  'provider_access_denied',
  'provider_rejected',
];

export function mostActionable(causes: readonly (Cause | undefined)[]): Cause | undefined {
  const known = causes.filter((cause) => cause !== undefined);
  return (
    BY_REMEDY.flatMap((reason) => known.find((cause) => cause.reason === reason) ?? [])[0] ??
    known[0]
  );
}

function causeOf(item: PlainItem): Gaps['first'] {
  const problem = item.problems.find(({ severity }) => severity === 'error');
  const reason = reasonCodes.find((code) => code === problem?.code) ?? 'provider_rejected';
  return (
    problem && {
      reason,
      message: `${intuneTypeOf(item.collection).label}, "${item.name}": ${problem.message}`,
    }
  );
}

export function withGapsOf(gaps: Gaps, items: readonly PlainItem[]): Gaps {
  const incomplete = items.filter((item) => !isComplete(item));
  return {
    incomplete: gaps.incomplete + incomplete.length,
    first: mostActionable([gaps.first, ...incomplete.map(causeOf)]),
  };
}

export function objectItem(item: PlainItem, result: string): RunItem {
  const reason = causeOf(item)?.reason;
  const problems = topProblems(item.problems);
  const messages = problems.map(({ message }) => message);
  const untold = item.problems.length - problems.length;
  if (untold > 0) messages.push(`There are ${untold} more problems.`);
  return {
    collection: item.collection,
    source_id: item.sourceId,
    name: item.name,
    result,
    reason_code: reason ?? null,
    message: messages.join(' ') || null,
    problems: problems.map((problem) => ({ ...problem })),
    next_steps: reason ? [...reasons[reason].nextSteps] : [],
  };
}

export function failedCollectionItems(
  collections: readonly CapturedCollection[],
): [string, RunItem][] {
  return collections.flatMap(({ collection, reason_code, message }, index): [string, RunItem][] => {
    if (!reason_code) return [];
    const item: RunItem = {
      collection,
      source_id: null,
      name: intuneTypeOf(collection).label,
      result: 'failed',
      reason_code,
      message: message ?? null,
      problems: [],
      next_steps: [...reasons[reason_code].nextSteps],
    };
    return [[itemKey(0, index), item]];
  });
}

/** Not one list answered, or Intune has no licence and Entra gave only what every directory has. */
export function nothingWasRead(all: readonly CapturedCollection[]): boolean {
  const collections = all.filter(({ available }) => available !== false);
  if (collections.length === 0) return false;
  const intune = collections.filter(({ collection }) => collection.startsWith('device'));
  const unlicensed =
    intune.length > 0 && intune.every((one) => one.reason_code === 'provider_not_licensed');
  const isBare = collections.every(
    ({ collection, count }) =>
      count === 0 || intuneTypeOf(collection).listing?.kind === 'singleton',
  );
  return (
    (unlicensed && isBare) || collections.every(({ complete, count }) => !complete && count === 0)
  );
}

export function causeOfUnlisted({
  collection,
  reason_code,
  message,
}: Omit<CapturedCollection, 'count'>): Cause | undefined {
  return (
    reason_code && { reason: reason_code, message: `${intuneTypeOf(collection).label}: ${message}` }
  );
}

export function endingOf(
  collections: readonly CapturedCollection[],
  gaps: Gaps,
  counted: JsonObject | undefined,
): Ending {
  const failed = collections.filter(({ complete }) => !complete);
  const cause = mostActionable([...failed.map(causeOfUnlisted), gaps.first]);
  const result = counted && { ...counted, ...availabilityOf(collections) };
  if (!cause) return { outcome: 'succeeded', result };
  const counts = [
    failed.length > 0 && `${failed.length} of ${collections.length} types could not be listed.`,
    gaps.incomplete > 0 && `Objects that could not be read whole: ${gaps.incomplete}.`,
  ];
  return {
    outcome: nothingWasRead(collections) ? 'failed' : 'partially_succeeded',
    reason: cause.reason,
    message: [cause.message.replace(/\.?$/, '.'), ...counts.filter(Boolean)].join(' '),
    nextSteps: [...new Set([...reasons[cause.reason].nextSteps, 'run.review_items' as const])],
    result,
  };
}
