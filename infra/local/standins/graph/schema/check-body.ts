/** Refuses a write that does not fit the schema, in the words of OData's own reader. */
import type { Properties } from '../../types/directory.ts';
import { isRecord, records, typeOf } from '../../values.ts';
import { type Call, wantsNewMembers } from '../protocol/call.ts';
import { invalidModel } from '../protocol/errors.ts';
import { ACTIONS } from './additions.ts';
import type { Address } from './address.ts';
import {
  isKindOf,
  isStructured,
  membersOf,
  propertiesOf,
  type Property,
  navigationBelow,
  SENTINEL,
} from './types.ts';

const JSON_KINDS: Record<string, string> = { Boolean: 'boolean', Number: 'number' };

function checkMember(call: Call, name: string, { type, isFlags }: Property, value: unknown): void {
  const members = (membersOf(type) ?? []).map((member) => member.toLowerCase());
  const sentinel = members.indexOf(SENTINEL.toLowerCase());
  for (const part of isFlags ? String(value).split(',') : [String(value)]) {
    const index = members.indexOf(part.trim().toLowerCase());
    const isHidden = sentinel >= 0 && index > sentinel && !wantsNewMembers(call);
    if (index < 0 || index === sentinel || isHidden) {
      throw invalidModel(`Requested value '${part}' was not found for the property '${name}'.`);
    }
  }
}

function checkValue(call: Call, name: string, property: Property, value: unknown): void {
  const { type } = property;
  const mismatch = (): Error =>
    invalidModel(`Cannot convert the value of '${name}' to the expected type '${type}'.`);
  if (membersOf(type)) checkMember(call, name, property, value);
  else if (isStructured(type)) {
    if (!isRecord(value)) throw mismatch();
    checkObject(call, type, value);
  } else if (/^[A-Z]/.test(type) && type !== 'Untyped') {
    if (typeof value !== (JSON_KINDS[type] ?? 'string')) throw mismatch();
  }
}

function checkObject(call: Call, declared: string, object: Properties): void {
  const type = typeOf(object) || declared;
  if (!isKindOf(type, declared)) throw invalidModel(`The type '${type}' does not fit here.`);
  for (const [key, value] of Object.entries(object)) {
    const name = key.replace(/@odata\.bind$/, '');
    if (/[@#]/.test(name)) continue;
    const property = propertiesOf(type).get(name);
    if (!property) {
      throw invalidModel(
        `The property '${name}' does not exist on type 'microsoft.graph.${type}'.`,
      );
    }
    if (name !== key) continue;
    if (value === null) {
      // The typings call many a text and date required that Graph itself gives as null.
      const needsValue = property.type in JSON_KINDS || membersOf(property.type);
      if (property.isNullable || !needsValue) continue;
      throw invalidModel(
        `A null value was found for the property named '${name}', which has the expected type '${property.type}[Nullable=False]'.`,
      );
    }
    if (Array.isArray(value) !== property.isList) {
      throw invalidModel(`The property '${name}' ${property.isList ? 'is' : 'is not'} a list.`);
    }
    for (const each of [value].flat()) checkValue(call, name, property, each);
  }
}

export function checkBody(call: Call, { type, action }: Address): void {
  const { body } = call;
  if (!isRecord(body)) return;
  if (action === undefined) return checkObject(call, type, body);
  for (const [parameter, navigation] of Object.entries(ACTIONS[action]?.objects ?? {})) {
    const declared = navigationBelow(type, navigation)?.type;
    if (declared) for (const each of records(body[parameter])) checkObject(call, declared, each);
  }
}
