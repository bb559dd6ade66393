import * as z from 'zod';
import { guid } from '../../../shared/core/fields.ts';
import {
  isJsonObject,
  type Json,
  type JsonObject,
  objectsOf,
  textOf,
} from '../../../shared/core/json.ts';
import { components } from '../../../shared/core/reply-parts.ts';
import { collection } from '../../../shared/intune/replies.ts';

const PREFIX = '#/components/schemas/';
const GUID_PATTERN = z.toJSONSchema(guid).pattern;

export function refTo(schema: z.ZodType): JsonObject {
  const id = components.get(schema)?.id;
  if (!id) throw new Error('A reply schema has no name.');
  return { $ref: PREFIX + id };
}

/** Says in the usual words what zod says by patterns and bounds that other languages choke on. */
function simplify({ jsonSchema: node }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (node.pattern === GUID_PATTERN) node.format = 'uuid';
  if (node.format || node.pattern?.includes('\\P{')) delete node.pattern;
  if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
  if (node.contentEncoding === 'binary') delete node.contentEncoding;
  if (JSON.stringify(node.propertyNames) === '{"type":"string"}') delete node.propertyNames;
}

const options = { unrepresentable: 'any', override: simplify } as const;

/** An inline schema. The long list of collections becomes a reference. */
export function jsonSchemaOf(schema: z.ZodType, io: 'input' | 'output'): JsonObject {
  const { $schema: _dialect, ...converted } = z.toJSONSchema(schema, { ...options, io });
  return JSON.parse(JSON.stringify(converted), (_key, node: Json) =>
    isJsonObject(node) && JSON.stringify(node.enum) === JSON.stringify(collection.options)
      ? refTo(collection)
      : node,
  ) as JsonObject;
}

/** Made of the examples of its parts. An optional property is in it if it has one. */
function exampleOf(node: JsonObject, all: Record<string, JsonObject>): Json {
  const of = (part: Json | undefined): Json => (isJsonObject(part) ? exampleOf(part, all) : null);
  const choices = node.examples ?? node.enum;
  if (Array.isArray(choices)) return choices[0] ?? null;
  if (node.$ref) return of(all[textOf(node.$ref)?.slice(PREFIX.length) ?? '']);
  if (node.anyOf) return of(objectsOf(node.anyOf)[0]);
  const [type] = [node.type].flat();
  if (type === 'array') return [of(node.items)];
  if (type !== 'object') return node.const ?? (type === 'boolean' ? true : null);
  const required = Array.isArray(node.required) ? node.required : [];
  const shown = Object.entries(isJsonObject(node.properties) ? node.properties : {}).filter(
    ([name, part]) => required.includes(name) || JSON.stringify(part).includes('"examples"'),
  );
  return Object.fromEntries(shown.map(([name, part]) => [name, of(part)]));
}

/** Drops the examples of the parts, and what zod repeats beside a reference that it annotates. */
function withoutClutter(key: string, node: Json): unknown {
  if (['$schema', '$id', 'examples'].includes(key)) return undefined;
  return isJsonObject(node) && node.$ref
    ? { $ref: node.$ref, description: node.description }
    : node;
}

/**
 * The named schemas, each with one whole example. They are converted as inputs, which leaves
 * objects open, so that a new field in a reply breaks no generated client.
 */
export function componentSchemas(): Record<string, JsonObject> {
  const converted = z.toJSONSchema(components, {
    ...options,
    io: 'input',
    uri: (id) => PREFIX + id,
  });
  const all = converted.schemas as Record<string, JsonObject>;
  const entries = Object.entries(all).map(([id, schema]): [string, JsonObject] => {
    const bare = JSON.stringify(schema, withoutClutter);
    return [id, { ...(JSON.parse(bare) as JsonObject), examples: [exampleOf(schema, all)] }];
  });
  return Object.fromEntries(entries.toSorted(([a], [b]) => (a < b ? -1 : 1)));
}
