import { type JsonObject, objectsOf, textOf } from '../../shared/core/json.ts';

/** The lines of a run's result that name the types which were not listed, through no fault. */
export function absentTypeLines(result: JsonObject | null): string[] {
  const labelsOf = (types: JsonObject[]): string =>
    types.map(({ label }) => textOf(label)).join('; ');
  const absent = objectsOf(result?.not_available);
  return [
    ...(absent.length > 0 ? [`Not available: ${labelsOf(absent)}`] : []),
    ...objectsOf(result?.could_also_protect).map(
      ({ label, missing_permissions }) =>
        `Could also protect: ${textOf(label)}, with ${[missing_permissions].flat().map(textOf).join(' and ')}`,
    ),
  ];
}
