/** Turns what the product reports into the table's cells. */
import type { Difference } from '../../shared/intune/compare/index.ts';
import { failed, type Verdict } from './findings.ts';
import type { PlanItem, RestoredItem, TenantBackup } from './product.ts';

function pathsOf(differences: readonly Difference[]): string {
  return differences.map(({ path }) => path).join(', ');
}

export function backupVerdict(backup: TenantBackup, collection: string): Verdict {
  const listed = backup.collections.find((one) => one.collection === collection);
  if (listed?.available === false) return { result: 'not available', detail: listed.message };
  if (!listed?.complete) return failed(listed?.message);
  const partial = backup.items.filter((item) => item.collection === collection && !item.complete);
  if (partial.length === 0) return { result: `${listed.count} read` };
  // A problem's own message can name the object or one of its settings.
  const causes = partial
    .flatMap(({ problems }) => problems)
    .filter(({ severity }) => severity === 'error')
    .map(({ part, code }) => `${part} (${code})`);
  const unread = [...new Set(causes)].join(', ');
  return failed(`${partial.length} of ${listed.count} objects were not read whole: ${unread}.`);
}

/** For a plan item that is anything but a create. */
export function refusalVerdict({ action, message }: PlanItem): Verdict {
  const isMatch = action !== 'refuse';
  return failed(
    isMatch ? 'It matches an existing object, which is left alone.' : message,
    'REFUSED',
  );
}

/** The product reads back as part of a restore, so it may fail an object that was created well. */
function failedOnReading({ created, reason_code }: RestoredItem): boolean {
  return created && reason_code === 'verification_failed';
}

export function createVerdict(item: RestoredItem): Verdict {
  const isWhole = item.result === 'created' && !item.reason_code;
  if (isWhole || failedOnReading(item)) return { result: 'created' };
  return item.result === 'skipped'
    ? { result: 'not run', detail: item.message?.includes('Approval') ? item.message : undefined }
    : failed(item.message);
}

/** `again` is the sample's item in a second preview. */
export function readBackVerdict(item: RestoredItem, again: PlanItem | undefined): Verdict {
  if (failedOnReading(item)) {
    return failed(`${item.message} ${pathsOf(item.remaining_differences ?? [])}`.trim());
  }
  if (again?.action === 'refuse') return failed(again.message);
  if (again?.target_id !== item.target_id) return failed('A second preview does not find it.');
  if (again.action === 'unchanged') return { result: 'unchanged' };
  // A minimal sample leaves much unset. The restore has noted where Graph put a default.
  const notes = item.problems.filter(({ code }) => code === 'left_as_is');
  const others = again.differences.filter(
    ({ path, to }) => to !== null || !notes.some(({ message }) => message.includes(` ${path},`)),
  );
  return others.length > 0 || again.differences.length === 0
    ? failed(`A second preview would write it again. It differs at: ${pathsOf(others)}`)
    : { result: 'defaults added', detail: `Graph filled in ${pathsOf(again.differences)}.` };
}
