import type { JsonObject } from '../../json.ts';
import { findReferences, mapContentReferences, referenceKey } from '../capture/references.ts';
import { SCOPE_TAG_PROPERTIES, essenceOf } from '../compare/essence.ts';
import { withSecretMarks } from '../compare/secret-marks.ts';
import type { SealedItem } from '../item.ts';
import { intuneTypeOf } from '../registry/index.ts';
import { omit } from '../registry/row.ts';
import { type Terms, isOwnDirectory } from './plan.ts';
import { type RestoreProblem, blocker, warning } from './problems.ts';
import { type Resolve, type WantedAssignments, wantedAssignments } from './wanted-assignments.ts';

/** What an object should be in the target. A property that is left out stays as it is. */
export interface Wanted extends WantedAssignments {
  /** An essence with the target's ids, in which marks stand for secrets. */
  readonly content: JsonObject;
}

const NO_TAG = '\0no tag';

function wantedContent(
  item: SealedItem,
  existing: SealedItem | undefined,
  resolve: Resolve,
  terms: Terms,
): Omit<Wanted, 'assignments'> {
  const type = intuneTypeOf(item.collection);
  const grants = type.write?.grants ?? '';
  const skipped = terms.assignments === 'skip' ? [grants] : [];
  const held =
    existing && isOwnDirectory(terms) ? findReferences({ ...existing, assignments: [] }) : [];
  const problems: RestoreProblem[] = [];
  const untouched: string[] = [];

  const mapped = mapContentReferences(
    item.collection,
    omit(withSecretMarks(item), skipped),
    (reference) => {
      const resolution = resolve(reference);
      if ('id' in resolution) return resolution.id;
      // What the object refers to already does no more harm by staying.
      if (held.some((one) => referenceKey(one) === referenceKey(reference))) return reference.id;
      const { part } = reference;
      const note = (effect: string): RestoreProblem =>
        warning('reference_unresolved', `${resolution.unresolved} ${effect}`, part);
      if (part === grants || (reference.kind === 'scopeTag' && existing)) {
        untouched.push(part);
        problems.push(note(`The object's ${part} are left untouched.`));
      } else if (reference.kind === 'scopeTag') {
        problems.push(note('The object is created without it.'));
      } else {
        const advice = 'Restore or create that first, or name its counterpart in mappings.';
        problems.push(blocker('reference_unresolved', `${resolution.unresolved} ${advice}`, part));
      }
      return reference.kind === 'scopeTag' ? NO_TAG : reference.id;
    },
  );

  const kept = omit(mapped, untouched);
  for (const part of [...SCOPE_TAG_PROPERTIES, ...problems.map((problem) => problem.part)]) {
    const tags = kept[part];
    if (Array.isArray(tags) && tags.includes(NO_TAG))
      kept[part] = tags.filter((tag) => tag !== NO_TAG);
  }
  const content = essenceOf(type, kept);
  const restraint = type.write?.restrain?.(content, existing?.content);
  if (restraint) problems.push(warning('left_as_is', restraint));
  return { content, problems };
}

/** `existing` is the target's object, unless this restore creates it. */
export function wantedState(
  item: SealedItem,
  existing: SealedItem | undefined,
  resolve: Resolve,
  terms: Terms,
): Wanted {
  const type = intuneTypeOf(item.collection);
  const { content, problems } = wantedContent(item, existing, resolve, terms);
  const assignable =
    type.assignments !== 'none' && !type.write?.isDefault?.(existing?.content ?? item.content);
  if (!assignable || terms.assignments === 'skip' || !item.assignments) {
    return { content, assignments: null, problems };
  }
  const assigned = wantedAssignments(item.assignments, existing?.assignments ?? undefined, resolve);
  return {
    content,
    assignments: assigned.assignments,
    problems: [...problems, ...assigned.problems],
  };
}
