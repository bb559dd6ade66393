/** Reads beta's types out of two of Microsoft's npm packages. Neither is enough alone. */
import type { TypeEntry } from '../../local/standins/graph/schema/format.ts';

export interface Model {
  readonly types: Map<string, TypeEntry>;
  readonly enums: Map<string, string[]>;
}

interface Typing {
  readonly nullable: boolean;
  readonly list: boolean;
}

const PRIMITIVES: Record<string, string> = {
  Boolean: 'Boolean',
  ByteArray: 'Binary',
  Date: 'DateTime',
  DateOnly: 'Date',
  Duration: 'Duration',
  Guid: 'Guid',
  Number: 'Number',
  String: 'String',
  TimeOnly: 'Time',
};

const lowerFirst = (name: string): string => name.replace(/^./, (first) => first.toLowerCase());

/** By `Type.property`. Only the typings say what can be null, and tell flags from a list. */
function typingsOf(declarations: string): Map<string, Typing> {
  const typings = new Map<string, Typing>();
  for (const [, type, body = ''] of declarations.matchAll(
    /^export interface (\w+)[^{]*\{$(.*?)^\}/gms,
  )) {
    for (const [, property, declared = ''] of body.matchAll(/^ {4}(\w+)\?: (.*);$/gm)) {
      const nullable = declared.startsWith('NullableOption<') || declared === 'any';
      typings.set(`${type}.${property}`, { nullable, list: declared.includes('[]') });
    }
  }
  return typings;
}

function enumsOf(models: string): Map<string, string[]> {
  const found = models.matchAll(/^export const (\w+)Object = \{$(.*?)^\};/gms);
  return new Map(
    [...found].map(([, name = '', body = '']) => [
      lowerFirst(name),
      [...body.matchAll(/^ {4}\w+: "(.*)",$/gm)].map(([, member = '']) => member),
    ]),
  );
}

/** From a call such as `getCollectionOfObjectValues(createKeyValuePairFromDiscriminatorValue)`. */
function notationOf(getter: string, argument: string, typing: Typing | undefined): string {
  const [, many, kind = ''] = /^(CollectionOf)?(\w+?)Values?$/.exec(getter) ?? [];
  const named = /^create(\w+)FromDiscriminatorValue$|^(\w+)Object$/.exec(argument);
  const primitive = PRIMITIVES[kind] ?? (argument === '"number"' ? 'Number' : 'String');
  const type = named ? lowerFirst(named[1] ?? named[2] ?? '') : primitive;
  const isFlags = many && kind === 'Enum' && !typing?.list;
  // A property that is newer than the typings may be null, for all that is known.
  const nullable = typing?.nullable ?? true;
  return `${type}${isFlags ? '|' : many ? '[]' : ''}${nullable ? '?' : ''}`;
}

/** `models` is the SDK's `models/index.js`, and `declarations` the typings' `microsoft-graph.d.ts`. */
export function readPackages(models: string, declarations: string): Model {
  const typings = typingsOf(declarations);
  const types = new Map<string, TypeEntry>();
  const readers = models.matchAll(/^export function deserializeInto(\w+)\(.*?$(.*?)^\}/gms);
  for (const [, name = '', body = ''] of readers) {
    const base = /deserializeInto(\w+)\(/.exec(body)?.[1];
    const properties: Record<string, string> = {};
    const fields = body.matchAll(/"(\w+)": n => \{[^}]*?n\.get(\w+)\(([^)]*)\)/g);
    for (const [, property = '', getter = '', argument = ''] of fields) {
      properties[property] = notationOf(getter, argument, typings.get(`${name}.${property}`));
    }
    types.set(lowerFirst(name), { ...(base && { base: lowerFirst(base) }), properties });
  }
  return { types, enums: enumsOf(models) };
}
