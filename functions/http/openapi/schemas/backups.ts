import * as z from 'zod';
import type { Backup } from '../../../../shared/features/backups/index.ts';
import type { ItemChange } from '../../../../shared/intune/compare/diff-snapshots.ts';
import {
  anyValue,
  collectionPath,
  count,
  EXAMPLE_ID,
  id,
  like,
  named,
  reasonCode,
  text,
  time,
} from './parts.ts';
import { graphContent, itemProblems, objectName } from './policies.ts';

const captured = z.object({
  collection: collectionPath,
  count,
  complete: z.boolean().describe('Every object of it was listed'),
  available: z
    .literal(false)
    .optional()
    .describe('False for a type that the tenant does not have. That is no gap'),
  missing_permissions: z
    .array(text('Policy.Read.DeviceConfiguration'))
    .optional()
    .describe('With these, the type could also be protected'),
  reason_code: reasonCode.optional(),
  message: z.string().optional(),
});

export const backup = named(
  'Backup',
  z.object({
    id,
    workspace: text('acme'),
    kind: z.enum(['backup', 'import', 'safety']),
    run_id: id,
    tenant_id: id.nullable().describe('Null for an import'),
    entra_tenant_id: text(EXAMPLE_ID).nullable(),
    complete: z.boolean(),
    item_count: count,
    incomplete_count: like(count, 0),
    collections: z.array(captured),
    created_at: time,
  }),
) satisfies z.ZodType<Backup>;

export const backupDetail = named(
  'BackupDetail',
  backup.extend({
    references: z.array(
      z.object({
        kind: text('group'),
        id: text(EXAMPLE_ID),
        name: text('All laptops').nullable(),
        state: z.enum(['found', 'missing', 'unreadable']),
        traits: z
          .record(z.string(), z.string())
          .optional()
          .describe('What tells it from a namesake'),
        missing_permissions: z.array(text('Group.Read.All')).optional(),
      }),
    ),
  }),
);

export const backupItem = named(
  'BackupItem',
  z.object({
    id,
    collection: collectionPath,
    source_id: text(EXAMPLE_ID).nullable(),
    name: objectName,
    complete: z.boolean(),
    problems: itemProblems,
    ...graphContent,
  }),
);

export const itemChange = named(
  'ItemChange',
  z.object({
    collection: collectionPath,
    name: objectName,
    change: like(z.enum(['added', 'removed', 'modified', 'unknown']), 'modified'),
    differences: z.array(
      z.object({
        path: text('description'),
        from: like(anyValue, 'Pilot'),
        to: like(anyValue, 'All'),
      }),
    ),
    note: z.string().optional(),
  }),
) satisfies z.ZodType<ItemChange>;
