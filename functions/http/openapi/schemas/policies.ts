import * as z from 'zod';
import {
  apps,
  devices,
  fieldsOf,
  type InventoryKind,
} from '../../../../shared/features/inventory/index.ts';
import type {
  Policy,
  PolicyVersion,
  ResolvedTag,
} from '../../../../shared/features/policies/index.ts';
import {
  anyObject,
  collection,
  collectionPath,
  count,
  EXAMPLE_ID,
  id,
  like,
  named,
  text,
  time,
} from './parts.ts';

export const objectName = text('Windows: antivirus');

export const itemProblems = like(
  z.array(
    named(
      'ItemProblem',
      z.object({
        code: text('reference_missing'),
        message: text('An assigned group no longer exists.'),
        part: text('assignments'),
        severity: like(z.enum(['error', 'warning']), 'warning').describe(
          'An error leaves the item incomplete',
        ),
      }),
    ),
  ),
  [],
);

export const graphContent = {
  content: like(anyObject.nullish(), { name: 'Windows: antivirus', settings: [] }).describe(
    'With include=content: the Graph object, with its children inline and its secrets masked',
  ),
  assignments: like(z.array(anyObject).nullish(), []).describe(
    'With include=content. Null if not known',
  ),
};

export const policyType = named(
  'PolicyType',
  z.object({
    collection,
    label: text('Assignment filters'),
    restorable: z.boolean(),
    permissions: z.object({
      read: z.array(text('DeviceManagementConfiguration.Read.All')),
      write: z.array(text('DeviceManagementConfiguration.ReadWrite.All')),
    }),
    optional: z
      .boolean()
      .describe('An app without its permission leaves it out, and is not at fault'),
    can_be_absent: z.boolean().describe('A licence or a cloud may not have it'),
    evidence: z.object({
      basis: z
        .enum(['live report', 'documents', 'guess'])
        .describe('What its rules rest on at best'),
      source: text('IntuneManagement'),
    }),
  }),
);

const tag = z.object({
  id: text('0'),
  name: text('Default').nullable(),
  known: z.boolean(),
}) satisfies z.ZodType<ResolvedTag>;

export const scopeTag = named(
  'ScopeTag',
  tag.extend({
    description: text('The built-in tag').nullable(),
    is_built_in: z.boolean(),
    policy_count: count,
  }),
);

export const policy = named(
  'Policy',
  z.object({
    id,
    collection: collectionPath,
    source_id: text(EXAMPLE_ID),
    name: objectName,
    scope_tag_ids: z.array(text('0')),
    scope_tags: z.array(tag),
    version: count.describe('0 while it has never been read whole'),
    complete: z.boolean(),
    problems: itemProblems,
    removed: like(z.boolean(), false),
    removed_at: like(time.nullable(), null),
    first_seen_at: time,
    updated_at: time,
  }),
) satisfies z.ZodType<Omit<Policy, 'fingerprint' | 'stamp' | 'last_change' | 'problems'>>;

export const policyVersion = named(
  'PolicyVersion',
  z.object({
    policy_id: id,
    version: count,
    change: z.enum(['added', 'modified', 'removed']),
    name: objectName,
    content_changed: z.boolean(),
    assignments_changed: z.boolean(),
    run_id: id,
    created_at: time,
    ...graphContent,
  }),
) satisfies z.ZodType<Omit<PolicyVersion, 'location'>>;

/** The fields are as Graph gave them, and it may leave any of them out. */
function inventoryItem(kind: InventoryKind, name: string): z.ZodType {
  const fields = fieldsOf(kind).map((field): [string, z.ZodType] => [
    field,
    field.startsWith('is_') ? z.boolean().nullable() : like(z.string().nullable(), null),
  ]);
  return z.object({
    ...Object.fromEntries(fields),
    id: text(EXAMPLE_ID),
    name: text(name).nullable(),
    ...(kind === apps && { version: like(z.union([z.string(), z.number(), z.null()]), '11.2') }),
    first_seen_at: time,
    updated_at: time,
  });
}

export const device = named('Device', inventoryItem(devices, 'LAPTOP-0042'));
export const app = named('App', inventoryItem(apps, 'Company Portal'));
