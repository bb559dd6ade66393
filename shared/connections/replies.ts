import * as z from 'zod';
import { count, EXAMPLE_ID, id, like, named, reasonCode, text, time } from '../core/reply-parts.ts';
import type { Cloud } from './clouds.ts';

const clouds: { [Name in Cloud]: Name } = {
  global: 'global',
  gcc: 'gcc',
  gcc_high: 'gcc_high',
  dod: 'dod',
  china: 'china',
};

export const connectionSchema = named(
  'Connection',
  z.object({
    id,
    tenant_id: id,
    provider: text('microsoft'),
    display_name: text('Main'),
    entra_tenant_id: id,
    is_default: z.boolean(),
    enabled: z.boolean(),
    credential: z
      .object({
        type: z.enum(['client_secret', 'certificate', 'federated']),
        client_id: text(EXAMPLE_ID),
        expires_at: time.nullable(),
      })
      .nullable(),
    credential_expiring: z.boolean().describe("True from 30 days before the credential's expiry"),
    health: z.object({
      status: like(z.enum(['unknown', 'healthy', 'degraded', 'unhealthy']), 'healthy'),
      reason_code: like(reasonCode.nullable(), null),
      checked_at: time.nullable(),
      run_id: id.nullable(),
    }),
    created_at: time,
    updated_at: time,
  }),
);

export const tenantSchema = named(
  'Tenant',
  z.object({
    id,
    workspace: text('acme'),
    name: text('Contoso'),
    entra_tenant_id: id,
    cloud: z.enum(clouds),
    status: z.enum(['active', 'archived']),
    connection_count: count,
    default_connection: connectionSchema.nullable(),
    archived_at: like(time.nullable(), null),
    created_at: time,
    updated_at: time,
  }),
);

const consentPage = text('https://login.microsoftonline.com/contoso.example/v2.0/adminconsent');

export const consentSchema = named(
  'Consent',
  z.object({
    url: consentPage,
    consent_url: consentPage.describe('The same as url'),
    client_id: text(EXAMPLE_ID),
    redirect_uri: text('https://tenantops.example/console/'),
  }),
);

export type ConnectionView = z.output<typeof connectionSchema>;
export type TenantView = z.output<typeof tenantSchema>;
export type ConsentView = z.output<typeof consentSchema>;
