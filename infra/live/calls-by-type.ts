import { topPathOf } from '../../shared/intune/capture/paths.ts';
import { groupBy } from '../../shared/intune/compare/diff-values.ts';
import type { Call } from './call-log.ts';
import type { Row } from './findings.ts';

/** Where a type is served besides its own path. */
const OTHER_PATHS: Readonly<Record<string, string>> = {
  'deviceManagement/intents': 'deviceManagement/templates',
  'deviceManagement/roleDefinitions': 'deviceManagement/roleAssignments',
  'deviceManagement/groupPolicyConfigurations': 'deviceManagement/groupPolicyDefinitions',
};

export function isUnder(path: string, pattern: string): boolean {
  const segments = path.split('/');
  return pattern.split('/').every((part, index) => {
    return part === '{id}' ? index < segments.length : part === segments[index];
  });
}

/** By collection. A call belongs to the type with the longest path that fits, if any does. */
export function callsByType(rows: readonly Row[], calls: readonly Call[]): Map<string, Call[]> {
  const own = rows.flatMap((row) => {
    const { collection, path = collection } = row.type;
    const patterns = [...row.made, path, OTHER_PATHS[collection] ?? path];
    return patterns.map((pattern) => ({ row, pattern }));
  });
  const places = [
    ...own.toSorted((a, b) => b.pattern.split('/').length - a.pattern.split('/').length),
    // A nested type's parents, where they are no type themselves.
    ...rows.map((row) => ({ row, pattern: topPathOf(row.type) })),
  ];
  const collectionOf = ({ path }: Call): string =>
    places.find(({ pattern }) => isUnder(path, pattern))?.row.type.collection ?? '';
  return groupBy(calls, collectionOf);
}
