import { isJsonObject, type Json, type JsonObject } from '../../../core/json.ts';

/** Annotations that carry content. Every other one only describes the reply it came in. */
const KEPT_ANNOTATION = /^@odata\.type$|@odata\.(bind|nextLink)$/;
const EXPORTER_NOTE = /^#(CustomRef|Definition_|Presentation_)/;
const DOTNET_DATE = /^\/Date\((-?\d{1,15})([+-]\d{4})?\)\/$/;
/** Lists that PowerShell writes as a bare object when they have one member. */
const LISTS = new Set([
  'added',
  'apps',
  'assignments',
  'children',
  'definitionValues',
  'localizedNotificationMessages',
  'omaSettings',
  'presentationValues',
  'roleAssignments',
  'roleScopeTagIds',
  'scheduledActionConfigurations',
  'scheduledActionsForRule',
  'settingsDelta',
]);

/** Takes out what OData and PowerShell put into an exported object, at every depth. */
export function clean(object: JsonObject): JsonObject {
  const entries = Object.entries(object).flatMap(([written, value]): [string, Json][] => {
    const key = written.replace(/@odata\.type$/i, '@odata.type');
    if (key.includes('@odata.') && !KEPT_ANNOTATION.test(key)) return [];
    if (key.startsWith('#') && !EXPORTER_NOTE.test(key)) return [];
    if (key === '@odata.type' && typeof value === 'string') {
      return [[key, value.trim().replace(/^#?/, '#')]];
    }
    if (LISTS.has(key) && value !== null && !isFlattened(key, value)) {
      return [[key, membersOf(value).map((member) => cleanValue(key, member))]];
    }
    return [[key, cleanValue(key, value)]];
  });
  return Object.fromEntries(entries);
}

function cleanValue(key: string, value: Json): Json {
  if (Array.isArray(value)) return value.map((member) => cleanValue(key, member));
  if (isJsonObject(value)) {
    const isWrappedList = 'Count' in value && isEnvelope(value);
    return isWrappedList ? cleanValue(key, value.value ?? []) : clean(value);
  }
  const stamp = typeof value === 'string' && key !== 'value' ? DOTNET_DATE.exec(value) : null;
  return stamp ? new Date(Number(stamp[1])).toISOString() : value;
}

/** Graph's `{value: […]}` reply, or the `{value, Count}` that PowerShell 5 makes of some arrays. */
export function isEnvelope(value: Json | undefined): value is JsonObject & { value: Json[] } {
  return (
    isJsonObject(value) &&
    Array.isArray(value.value) &&
    Object.keys(value).every((key) => /^(value|Count|@(?!odata\.type).*)$/.test(key))
  );
}

/** The members of a list, however it was wrapped or unwrapped. */
export function membersOf(value: Json | undefined): Json[] {
  if (value === null || value === undefined) return [];
  if (isEnvelope(value)) return value.value.flatMap(membersOf);
  return Array.isArray(value) ? value.flatMap(membersOf) : [value];
}

const DOTNET_TYPE = /^System\.(Object\[\]|Collections\.\S+)( |$)/;
const STRUCTURE = /^(children|settingInstance|target|\w+Setting(Collection)?Value)$/;

/** Whether `ConvertTo-Json` wrote a description in place of a value past its `-Depth`. */
export function isFlattened(key: string, value: Json): boolean {
  if (typeof value !== 'string' || /^(value|description|notes)$/.test(key)) return false;
  return STRUCTURE.test(key) || DOTNET_TYPE.test(value) || /^@\{[@\w.]+=/.test(value);
}

/** The key of the first value, at any depth, that passes the test. */
export function findKey(
  value: Json,
  test: (key: string, value: Json) => boolean,
  key = '',
): string | undefined {
  if (test(key, value)) return key;
  if (typeof value !== 'object' || value === null) return undefined;
  for (const [childKey, child] of Object.entries(value)) {
    const found = findKey(child, test, Array.isArray(value) ? key : childKey);
    if (found !== undefined) return found;
  }
  return undefined;
}
