import type { ItemProblem } from '../../intune/item.ts';

const MAX_PROBLEMS = 10;

/** As many as a row should hold. Errors come first, since they are what makes an item incomplete. */
export function topProblems(problems: readonly ItemProblem[]): ItemProblem[] {
  const rank = ({ severity }: ItemProblem): number => (severity === 'error' ? 0 : 1);
  return problems.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_PROBLEMS);
}
