import * as z from 'zod';
import {
  collectionPath,
  count,
  EXAMPLE_ID,
  id,
  like,
  named,
  text,
  time,
} from '../../core/reply-parts.ts';
import { graphContent, itemProblems, objectName } from '../../intune/replies.ts';

const tag = z.object({
  id: text('0'),
  name: text('Default').nullable(),
  known: z.boolean(),
});

export const scopeTagSchema = named(
  'ScopeTag',
  tag.extend({
    description: text('The built-in tag').nullable(),
    is_built_in: z.boolean(),
    policy_count: count,
  }),
);

export const policySchema = named(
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
);

export const policyVersionSchema = named(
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
);

export type PolicyView = z.output<typeof policySchema>;
export type PolicyVersionView = z.output<typeof policyVersionSchema>;
