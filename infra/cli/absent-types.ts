import type { RunView } from '../../shared/runs/replies.ts';

/** The lines of a run's result that name the types which were not listed, through no fault. */
export function absentTypeLines(result: RunView['result']): string[] {
  const { not_available = [], could_also_protect = [] } = result ?? {};
  const labels = not_available.map(({ label }) => label).join('; ');
  return [
    ...(labels ? [`Not available: ${labels}`] : []),
    ...could_also_protect.map(
      ({ label, missing_permissions = [] }) =>
        `Could also protect: ${label}, with ${missing_permissions.join(' and ')}`,
    ),
  ];
}
