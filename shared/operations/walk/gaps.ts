/** What a sync or a backup could not read, as run items and as the run's ending. */
import type { CapturedCollection } from '../../backups/backup.ts';
import { isComplete, type PlainItem } from '../../intune/item.ts';
import { intuneTypeOf } from '../../intune/registry/index.ts';
import type { JsonObject } from '../../json.ts';
import { chiefProblems } from '../../policies/chief-problems.ts';
import { type ReasonCode, reasonCodes, reasons } from '../../runs/reason-codes.ts';
import { itemKey, type RunItem } from '../../runs/run-items.ts';
import type { Ending } from '../../runs/run.ts';

export interface Gaps {
  readonly incomplete: number;
  readonly first?: { readonly reason: ReasonCode; readonly message: string } | undefined;
}

function causeOf(item: PlainItem): Gaps['first'] {
  const problem = item.problems.find(({ severity }) => severity === 'error');
  const reason = reasonCodes.find((code) => code === problem?.code) ?? 'provider_rejected';
  return problem && { reason, message: `"${item.name}": ${problem.message}` };
}

export function withGapsOf(gaps: Gaps, items: readonly PlainItem[]): Gaps {
  const incomplete = items.filter((item) => !isComplete(item));
  const [first] = incomplete;
  return {
    incomplete: gaps.incomplete + incomplete.length,
    first: gaps.first ?? (first && causeOf(first)),
  };
}

export function objectItem(item: PlainItem, result: string): RunItem {
  const reason = causeOf(item)?.reason;
  const problems = chiefProblems(item.problems);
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

/** The keys of these items start with this. */
export const FAILED_COLLECTIONS = itemKey(0);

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
export function nothingWasRead(collections: readonly CapturedCollection[]): boolean {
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

export function endingOf(
  collections: readonly CapturedCollection[],
  gaps: Gaps,
  result: JsonObject | undefined,
): Ending {
  const failed = collections.filter(({ complete }) => !complete);
  const [first] = failed;
  const cause = first?.reason_code
    ? {
        reason: first.reason_code,
        message: `${intuneTypeOf(first.collection).label}: ${first.message}`,
      }
    : gaps.first;
  if (!cause) return { outcome: 'succeeded', result };
  const counts = [
    failed.length > 0 && `${failed.length} of ${collections.length} types could not be listed.`,
    gaps.incomplete > 0 && `Objects that could not be read whole: ${gaps.incomplete}.`,
  ];
  return {
    outcome: nothingWasRead(collections) ? 'failed' : 'partially_succeeded',
    reason: cause.reason,
    message: [...counts.filter(Boolean), cause.message].join(' '),
    nextSteps: [...new Set([...reasons[cause.reason].nextSteps, 'run.review_items' as const])],
    result,
  };
}
