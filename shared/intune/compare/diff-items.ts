import { type JsonObject, digestOf, objectsOf } from '../../core/json.ts';
import type { SealedItem } from '../item.ts';
import { intuneTypeOf } from '../registry/index.ts';
import { omit } from '../registry/row.ts';
import {
  type CompareOptions,
  type Comparison,
  type Difference,
  diffObjects,
} from './diff-values.ts';
import { assignmentEssence, assignmentShape, canonical, essenceOf, isUnset } from './essence.ts';
import { withSecretMarks } from './secret-marks.ts';

export interface Fingerprint {
  readonly content: string;
  /** Null when the assignments are not known. */
  readonly assignments: string | null;
}

type Content = Pick<SealedItem, 'collection' | 'content' | 'secrets' | 'revision'>;

/** What an earlier release did not read of the item, and what Graph would not give. */
export function unreadOf(item: Pick<SealedItem, 'collection' | 'revision' | 'problems'>): string[] {
  const { readLater = [] } = intuneTypeOf(item.collection);
  return readLater.filter(
    (property) => !item.revision || item.problems.some(({ part }) => part === property),
  );
}

function withoutUnset(object: JsonObject, path: string): JsonObject {
  const [property = '', inner] = path.split('.');
  if (inner === undefined) return isUnset(object[property]) ? omit(object, [property]) : object;
  const members = objectsOf(object[property]).map((member) => withoutUnset(member, inner));
  return members.length > 0 ? { ...object, [property]: members } : object;
}

/** The content with placeholders for secrets, minus properties that are empty for being unread. */
export function knownContent(item: Content): JsonObject {
  const { readLater = [] } = intuneTypeOf(item.collection);
  return (item.revision ? [] : readLater).reduce(withoutUnset, withSecretMarks(item));
}

export function comparableContent(item: Content): JsonObject {
  return essenceOf(intuneTypeOf(item.collection), knownContent(item));
}

export function fingerprintAssignments(assignments: readonly JsonObject[]): string {
  return digestOf(canonical(assignmentShape, assignmentEssence(assignments), 'assignments'));
}

/** Key order, timestamps, annotations and the order of sets do not move a fingerprint. */
export function fingerprintItem(item: SealedItem): Fingerprint {
  return {
    content: digestOf(canonical(intuneTypeOf(item.collection), comparableContent(item))),
    assignments: item.assignments && fingerprintAssignments(item.assignments),
  };
}

export function diffAssignments(
  from: readonly JsonObject[],
  to: readonly JsonObject[],
  options?: CompareOptions,
): Difference[] {
  const [before, after] = [assignmentEssence(from), assignmentEssence(to)];
  // A missing filter or `remove` intent is a real difference, even in an imported file, so the
  // lenient options apply only when targets and intents are equal.
  const targets = (all: JsonObject[]): JsonObject => ({
    assignments: all.map(({ target = null, intent }) => ({ target, removes: intent === 'remove' })),
  });
  const sameTargets =
    diffObjects(assignmentShape, targets(before), targets(after)).differences.length === 0;
  return diffObjects(
    assignmentShape,
    { assignments: before },
    { assignments: after },
    sameTargets ? options : {},
  ).differences;
}

/** The differences in content and assignments, with secrets masked. */
export function diffItems(from: SealedItem, to: SealedItem, options?: CompareOptions): Comparison {
  const type = intuneTypeOf(from.collection);
  const content = diffObjects(type, comparableContent(from), comparableContent(to), {
    ...options,
    unread: { from: unreadOf(from), to: unreadOf(to) },
  });
  // A tenant's default policy applies to everyone, so its assignments are not compared.
  if ([from, to].every((item) => type.write?.isDefault?.(item.content))) return content;
  if (from.assignments && to.assignments) {
    content.differences.push(...diffAssignments(from.assignments, to.assignments, options));
  } else if (assignmentEssence(from.assignments ?? to.assignments ?? []).length > 0) {
    content.unknown.push('assignments');
  }
  return content;
}
