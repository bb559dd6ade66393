import * as z from 'zod';
import type { Cloud } from '../../../../shared/connections/clouds.ts';
import {
  attentionCodes,
  type LastBackup,
  type LastSync,
} from '../../../../shared/features/fleet/index.ts';
import type { Schedule } from '../../../../shared/features/schedules/index.ts';
import type { ConnectionView, TenantView } from '../../views.ts';
import {
  anyObject,
  count,
  EXAMPLE_ID,
  id,
  like,
  named,
  nextSteps,
  reasonCode,
  text,
  time,
} from './parts.ts';
import { outcome } from './runs.ts';

const clouds: { [Name in Cloud]: Name } = {
  global: 'global',
  gcc: 'gcc',
  gcc_high: 'gcc_high',
  dod: 'dod',
  china: 'china',
};

export const connection = named(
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
) satisfies z.ZodType<ConnectionView>;

export const tenant = named(
  'Tenant',
  z.object({
    id,
    workspace: text('acme'),
    name: text('Contoso'),
    entra_tenant_id: id,
    cloud: z.enum(clouds),
    status: z.enum(['active', 'archived']),
    connection_count: count,
    default_connection: connection.nullable(),
    archived_at: like(time.nullable(), null),
    created_at: time,
    updated_at: time,
  }),
) satisfies z.ZodType<TenantView>;

const consentPage = text('https://login.microsoftonline.com/contoso.example/v2.0/adminconsent');

export const consent = named(
  'Consent',
  z.object({
    url: consentPage,
    consent_url: consentPage.describe('The same as url'),
    client_id: text(EXAMPLE_ID),
    redirect_uri: text('https://tenantops.example/console/'),
  }),
);

export const schedule = named(
  'Schedule',
  z.object({
    id,
    type: text('backup.create'),
    cron: text('0 2 * * *'),
    time_zone: text('Europe/Berlin'),
    enabled: z.boolean(),
    parameters: anyObject,
    next_due_at: time.nullable(),
    last_due_at: time.nullable(),
    last_run_id: id.nullable(),
  }),
) satisfies z.ZodType<Schedule>;

const lastBackup = z.object({
  id,
  run_id: id,
  complete: z.boolean(),
  item_count: count,
  collection_count: count,
  created_at: time,
}) satisfies z.ZodType<LastBackup>;

const lastSync = z.object({
  run_id: id,
  outcome: like(outcome, 'succeeded'),
  added: count,
  modified: count,
  removed: count,
  baseline: z.boolean().describe('It read a collection for the first time'),
  completed_at: time,
}) satisfies z.ZodType<LastSync>;

const trouble = {
  reason_code: reasonCode.nullable(),
  message: text('The tenant has no connection for the provider.'),
  next_steps: nextSteps,
};

export const standing = named(
  'TenantStanding',
  z.object({
    tenant_id: id,
    name: text('Contoso'),
    entra_tenant_id: id,
    default_connection: like(connection.nullable(), null),
    last_backup: lastBackup.nullable(),
    last_sync: lastSync.nullable(),
    last_problem: z
      .object({
        run_id: id,
        type: text('backup.create'),
        connection_id: like(id.nullable(), null),
        outcome: like(outcome, 'blocked'),
        ...trouble,
        message: trouble.message.nullable(),
        completed_at: time,
      })
      .nullable(),
    rank: like(count, 100).describe('Of the most urgent entry in attention, or 0'),
    attention: z.array(
      z.object({
        code: z.enum(attentionCodes),
        rank: like(count, 100),
        severity: z.enum(['error', 'warning', 'info']),
        run_id: id.nullable(),
        ...trouble,
      }),
    ),
  }),
);
