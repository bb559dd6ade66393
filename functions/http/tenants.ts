import * as z from 'zod';
import { cloudSchema } from '../../shared/connections/clouds.ts';
import { tenantSchema, type TenantView } from '../../shared/connections/replies.ts';
import { checkActive, newTenant, revised, type Tenant } from '../../shared/connections/tenant.ts';
import { tenantEvent } from '../../shared/connections/tenant-store.ts';
import { displayName, guid } from '../../shared/core/fields.ts';
import { newId, now } from '../../shared/core/ids.ts';
import { EXAMPLE_ID, pageOf } from '../../shared/core/reply-parts.ts';
import { checkIfMatch } from './kit/input.ts';
import { refusingLegacyFields } from './kit/legacy-fields.ts';
import { pageQuery, pageReply } from './kit/paging.ts';
import { API_BASE, type Route, route, TENANT, WORKSPACE } from './kit/route.ts';
import { etagOf, tenantView } from './views.ts';
import { checkNotReserved } from './workspaces.ts';

const fields = z.strictObject({ name: displayName, entra_tenant_id: guid, cloud: cloudSchema });

function tenantReply(tenant: Tenant): { jsonBody: TenantView; headers: { etag: string } } {
  return { jsonBody: tenantView(tenant), headers: etagOf(tenant) };
}

export const tenantRoutes: Route[] = [
  route({
    name: 'createTenant',
    method: 'POST',
    path: `${WORKSPACE}/tenants`,
    summary: 'Register a tenant',
    access: 'owner',
    body: refusingLegacyFields(fields.extend({ cloud: cloudSchema.default('global') })),
    example: { name: 'Contoso', entra_tenant_id: EXAMPLE_ID },
    replies: { 201: tenantSchema },
    replyHeaders: ['ETag', 'Location'],
    conflicts: ['tenant_exists'],
    audit: ['tenant.created'],
    async handle({ services, workspace, body, actor }) {
      checkNotReserved(workspace);
      const tenant = newTenant({ id: newId(), workspace, ...body });
      const audit = [tenantEvent('tenant.created', tenant.id, body)];
      await services.tenants.createOrChange(tenant, actor, () => ({ tenant, audit }));
      const location = `${API_BASE}/workspaces/${workspace}/tenants/${tenant.id}`;
      return {
        status: 201,
        jsonBody: tenantView(tenant),
        headers: { ...etagOf(tenant), location },
      };
    },
  }),
  route({
    name: 'listTenants',
    method: 'GET',
    path: `${WORKSPACE}/tenants`,
    summary: 'List the active tenants, or the archived ones',
    access: 'reader',
    query: pageQuery.extend({ archived: z.stringbool().default(false) }),
    replies: { 200: pageOf(tenantSchema) },
    audit: 'none',
    handle: (call) =>
      pageReply(
        call,
        (page) => call.services.tenants.page(call.workspace, call.query.archived, page),
        tenantView,
      ),
  }),
  route({
    name: 'getTenant',
    method: 'GET',
    path: TENANT,
    summary: 'Read a tenant',
    access: 'reader',
    replies: { 200: tenantSchema },
    replyHeaders: ['ETag'],
    audit: 'none',
    handle: async (call) => tenantReply(await call.tenant()),
  }),
  route({
    name: 'updateTenant',
    method: 'PATCH',
    path: TENANT,
    summary: "Change a tenant's name, directory or cloud",
    access: 'owner',
    body: refusingLegacyFields(fields.partial()),
    example: { name: 'Contoso Europe' },
    headers: ['If-Match'],
    replies: { 200: tenantSchema },
    replyHeaders: ['ETag'],
    conflicts: ['tenant_archived', 'tenant_exists'],
    audit: ['tenant.updated'],
    async handle({ services, workspace, id, request, body, actor }) {
      const changed = await services.tenants.change(
        { workspace, id: id('tenant') },
        actor,
        (tenant) => {
          checkActive(tenant);
          checkIfMatch(request, tenant);
          return {
            tenant: revised(tenant, body),
            audit: [tenantEvent('tenant.updated', tenant.id, body)],
          };
        },
      );
      return tenantReply(changed);
    },
  }),
  route({
    name: 'archiveTenant',
    method: 'DELETE',
    path: TENANT,
    summary: 'Archive a tenant. Its runs and backups stay readable',
    access: 'owner',
    headers: ['If-Match'],
    replies: { 204: null },
    audit: ['tenant.archived'],
    async handle({ services, workspace, id, request, actor }) {
      await services.tenants.change({ workspace, id: id('tenant') }, actor, (tenant) => {
        checkIfMatch(request, tenant);
        if (tenant.archived_at) return undefined;
        const audit = [tenantEvent('tenant.archived', tenant.id)];
        return { tenant: revised(tenant, { archived_at: now() }), audit };
      });
      return { status: 204 };
    },
  }),
];
