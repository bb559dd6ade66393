import * as z from 'zod';
import type { AuditEntry } from '../../../../shared/core/access/audit.ts';
import { roles } from '../../../../shared/core/access/roles.ts';
import type { Member, Workspace } from '../../../../shared/core/access/workspace-store.ts';
import { actor, anyObject, EXAMPLE_ID, id, named, text, time } from './parts.ts';

const role = named('Role', z.enum(roles));

export const me = named(
  'Me',
  z.object({
    oid: text(EXAMPLE_ID),
    name: text('On call').nullable(),
    platform_admin: z.boolean(),
  }),
);

export const workspace = named(
  'Workspace',
  z.object({ slug: text('acme'), name: text('Acme Managed Services'), created_at: time }),
) satisfies z.ZodType<Workspace>;

export const ownWorkspace = named('OwnWorkspace', workspace.extend({ role }));

export const member = named('Member', z.object({ oid: id, role })) satisfies z.ZodType<Member>;

export const auditEntry = named(
  'AuditEntry',
  z.object({
    id,
    action: text('connection.created'),
    target: z.object({ type: text('connection'), id: text(EXAMPLE_ID) }),
    tenant_id: id.optional(),
    details: anyObject.optional(),
    actor,
    created_at: time,
  }),
) satisfies z.ZodType<AuditEntry>;
