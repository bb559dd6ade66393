import { type Json, type JsonObject, isJsonObject, textOf } from '../../core/json.ts';
import type { Evidence, IntuneType, MemberRule, Recognition } from './intune-type.ts';

/** What Graph gives for a newer value of an enumeration, unless it is asked for those. */
export const UNKNOWN_MEMBER = 'unknownFutureValue';

type Area = 'Configuration' | 'Scripts' | 'Apps' | 'ServiceConfig' | 'RBAC' | 'ManagedDevices';
type Defaulted = 'nameProperty' | 'assignments' | 'recognition';

/** A row with the usual name property and assignments, unless it says otherwise. */
export function row(
  fields: Omit<IntuneType, Defaulted> & Partial<Pick<IntuneType, Defaulted>>,
): IntuneType {
  return {
    nameProperty: 'displayName',
    assignments: 'expanded-on-list',
    recognition: known([], []),
    ...fields,
  };
}

export function intune(area: Area): IntuneType['permissions'] {
  return {
    read: [`DeviceManagement${area}.Read.All`],
    write: [`DeviceManagement${area}.ReadWrite.All`],
  };
}

/** Each of `odataTypes` is a pattern for the whole name, in any case. */
export function known(
  odataTypes: readonly string[],
  folders: readonly string[],
  ...markers: (readonly string[])[]
): Recognition {
  return {
    odataTypes: odataTypes.map((name) => new RegExp(`^(?:${name})$`, 'i')),
    folders,
    markers,
  };
}

/** `@odata.type` without its namespace, or '' if there is none. */
export function odataTypeOf(object: JsonObject): string {
  return (textOf(object['@odata.type']) ?? '').replace(/^#?(microsoft\.graph\.)?/, '');
}

/** The value at a dotted path of objects. */
export function valueAt(object: JsonObject, path: string): Json | undefined {
  let value: Json | undefined = object;
  for (const step of path.split('.')) value = isJsonObject(value) ? value[step] : undefined;
  return value;
}

/** Members told apart by the values at some dotted paths. */
export function keyedBy(...paths: string[]): MemberRule {
  return {
    key: (member) =>
      paths
        .map((path) => valueAt(member, path) ?? '')
        .filter((value) => value !== '')
        .map((value) => textOf(value) ?? JSON.stringify(value))
        .join(' '),
  };
}

export function pick(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key)));
}

export function omit(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

/** Visits every object in a JSON value, parents first. */
export function forEachObject(value: Json | undefined, visit: (object: JsonObject) => void): void {
  if (typeof value !== 'object' || value === null) return;
  if (isJsonObject(value)) visit(value);
  for (const child of Object.values(value)) forEachObject(child, visit);
}

export const documents = (source: string): Evidence => ({ basis: 'documents', source });
export const liveReport = (source: string): Evidence => ({ basis: 'live report', source });
export const guess = (source: string): Evidence => ({ basis: 'guess', source });

export const REFERENCE = "Microsoft's reference, and other tools' code";
