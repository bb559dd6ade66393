/** Questions about Microsoft's beta schema. */
import type { Properties } from '../../types/directory.ts';
import { typeOf } from '../../values.ts';
import { ADDED_MEMBERS, ADDED_TYPES } from './additions.ts';
import beta from './beta.json' with { type: 'json' };
import type { SchemaFile } from './format.ts';

export interface Property {
  readonly type: string;
  readonly isNavigation: boolean;
  readonly isList: boolean;
  readonly isFlags: boolean;
  readonly isNullable: boolean;
}

export const SENTINEL = 'unknownFutureValue';

const schema: SchemaFile = beta;
const TYPES = new Map(Object.entries(schema.types));
const ENUMS = new Map(
  Object.entries(schema.enums).map(([name, [first = '', ...rest]]) => [
    name,
    [first, ...(ADDED_MEMBERS[name] ?? []), ...rest],
  ]),
);
const inherited = new Map<string, ReadonlyMap<string, Property>>();

function parse(notation: string): Property {
  return {
    type: /\w+/.exec(notation)?.[0] ?? '',
    isNavigation: notation.startsWith('>'),
    isList: notation.includes('[]'),
    isFlags: notation.includes('|'),
    isNullable: notation.endsWith('?'),
  };
}

export function isStructured(type: string): boolean {
  return TYPES.has(type);
}

export function membersOf(type: string): readonly string[] | undefined {
  return ENUMS.get(type);
}

export function isKindOf(type: string | undefined, base: string): boolean {
  return type !== undefined && (type === base || isKindOf(TYPES.get(type)?.base, base));
}

/** With those of its bases. */
export function propertiesOf(type: string): ReadonlyMap<string, Property> {
  const known = inherited.get(type);
  if (known) return known;
  const { base, properties } = TYPES.get(type) ?? {};
  const own = Object.entries({ ...properties, ...ADDED_TYPES[type]?.properties });
  const all = new Map([
    ...(base ? propertiesOf(base) : []),
    ...own.map(([name, notation]) => [name, parse(notation)] as const),
  ]);
  inherited.set(type, all);
  return all;
}

/** A navigation property of the type, or of a type that derives from it. */
export function navigationBelow(type: string, name: string): Property | undefined {
  const own = propertiesOf(type).get(name);
  if (own) return own;
  const derived = [...TYPES].find(
    ([other, { properties }]) => properties[name]?.startsWith('>') && isKindOf(other, type),
  );
  return derived && propertiesOf(derived[0]).get(name);
}

/** The type that an object names, if that may stand where `declared` is expected. */
export function actualType(object: Properties, declared: string): string {
  const named = typeOf(object);
  return isKindOf(named, declared) ? named : declared;
}
