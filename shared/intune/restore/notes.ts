import { comparableContent } from '../compare/diff-items.ts';
import { isUnset } from '../compare/essence.ts';
import type { SealedItem } from '../item.ts';
import { type RestoreProblem, blocker, warning } from './problems.ts';

export function incompleteness(item: SealedItem): RestoreProblem[] {
  return item.problems
    .filter(({ severity }) => severity === 'error')
    .map(({ message, part }) =>
      blocker(
        'item_incomplete',
        `It is incomplete in the backup. ${message} Back it up or export it again.`,
        part,
      ),
    );
}

/** What the backup says nothing of, and so stays as the target or Intune's default has it. */
export function silences(item: SealedItem, live: SealedItem | undefined): RestoreProblem[] {
  const noted = item.problems.filter(
    ({ code, part }) => code === 'import_incomplete' || part === 'links',
  );
  const current = live ? comparableContent(live) : {};
  const newer = Object.keys(current).filter(
    (property) =>
      !property.startsWith('@') && !(property in item.content) && !isUnset(current[property]),
  );
  return [
    ...noted.map(({ message, part }) => warning('left_as_is', message, part)),
    ...newer.map((property) =>
      warning('left_as_is', `The backup has no ${property}, so it is left as it is.`, property),
    ),
  ];
}
