/** Each route's replies and examples, by route name, under the tag that groups them. */
import * as z from 'zod';
import type { Contract, Contracts } from './contract.ts';
import * as access from './schemas/access.ts';
import { backup, backupDetail, backupItem, itemChange } from './schemas/backups.ts';
import { anyObject, count, EXAMPLE_ID, named, pageOf, reasonCode, time } from './schemas/parts.ts';
import * as intune from './schemas/policies.ts';
import { backfillForm, importForm, operationRequests } from './schemas/requests.ts';
import { reason, run, runItem } from './schemas/runs.ts';
import { connection, consent, schedule, standing, tenant } from './schemas/tenants.ts';
import { delivery, newWebhook, webhook } from './schemas/webhooks.ts';

const ok = (schema: z.ZodType): Contract => ({ replies: { 200: schema } });
const list = (...parts: Parameters<typeof pageOf>): Contract => ok(pageOf(...parts));
const removed: Contract = { replies: { 204: null } };

const ARCHIVED = 'tenant_archived';
const tagged = (schema: z.ZodType): Contract => ({ ...ok(schema), replyHeaders: ['ETag'] });
const changed = (schema: z.ZodType): Contract => ({
  ...tagged(schema),
  headers: ['If-Match'],
  conflicts: [ARCHIVED],
});
const created = (schema: z.ZodType): Contract => ({
  replies: { 201: schema },
  replyHeaders: ['ETag', 'Location'],
});
const started: Contract = {
  replies: { 200: run, 202: run },
  headers: ['Idempotency-Key', 'Prefer'],
  replyHeaders: ['Location'],
};

const synced_at = time.nullable().describe('Null before the first sync');
const inventory = (item: z.ZodType): Contract => ({
  ...list(item, { total: count.describe('Before any filter'), synced_at }),
  download: 'text/csv',
});
const schedules = pageOf(schedule);
const credential = { type: 'client_secret', client_id: EXAMPLE_ID, client_secret: 'the secret' };

export const contractsByTag: Readonly<Record<string, Contracts>> = {
  Service: {
    getHealth: ok(named('Health', z.object({ status: z.literal('ok') }))),
    getOpenApi: ok(named('OpenApiDocument', anyObject.describe('This document'))),
    listReasonCodes: list(reason),
    listPolicyTypes: list(intune.policyType),
  },
  Workspaces: {
    getMe: ok(access.me),
    listWorkspaces: list(access.ownWorkspace),
    getWorkspace: ok(access.workspace),
    putWorkspace: {
      replies: { 200: access.workspace, 201: access.workspace },
      example: { name: 'Acme Managed Services' },
    },
    listMembers: list(access.member),
    putMember: { ...ok(access.member), example: { role: 'operator' } },
    deleteMember: removed,
    listAudit: list(access.auditEntry),
  },
  Tenants: {
    listFleet: list(standing, { total: count, needing_attention: count }),
    createTenant: {
      ...created(tenant),
      example: { name: 'Contoso', entra_tenant_id: EXAMPLE_ID },
      conflicts: ['tenant_exists'],
    },
    listTenants: list(tenant),
    getTenant: tagged(tenant),
    updateTenant: {
      ...changed(tenant),
      example: { name: 'Contoso Europe' },
      conflicts: [ARCHIVED, 'tenant_exists'],
    },
    archiveTenant: { ...removed, headers: ['If-Match'] },
    listSchedules: tagged(schedules),
    replaceSchedules: {
      ...changed(schedules),
      example: {
        schedules: [{ type: 'backup.create', cron: '0 2 * * *', time_zone: 'Europe/Berlin' }],
      },
    },
  },
  Connections: {
    createConnection: {
      ...created(connection),
      example: { provider: 'microsoft', display_name: 'Main', credential },
      conflicts: [ARCHIVED, 'connection_exists', 'too_many_connections'],
    },
    listConnections: list(connection),
    getConnection: tagged(connection),
    updateConnection: { ...changed(connection), example: { enabled: false } },
    deleteConnection: {
      ...removed,
      headers: ['If-Match'],
      conflicts: ['default_connection_in_use'],
    },
    makeDefaultConnection: changed(connection),
    putCredential: { ...changed(connection), example: { ...credential, expires_at: '2028-01-31' } },
    getConsentUrl: {
      ...ok(consent),
      conflicts: [
        'consent_not_applicable',
        'tenant_target_mismatch',
        'provider_credential_missing',
      ],
    },
  },
  Runs: {
    startOperation: {
      ...started,
      body: operationRequests,
      example: { type: 'backup.create' },
      conflicts: [
        ARCHIVED,
        'operation_in_progress',
        ...['used', 'expired', 'target_mismatch', 'backup_deleted'].map((why) => `plan_${why}`),
      ],
    },
    listRuns: list(run),
    getRun: { ...ok(run), headers: ['Prefer'] },
    listRunItems: list(runItem),
    cancelRun: { replies: { 202: run }, headers: ['Prefer'], conflicts: ['run_completed'] },
    startBackfill: { ...started, form: backfillForm, conflicts: ['operation_in_progress'] },
  },
  Intune: {
    listPolicies: list(intune.policy),
    getPolicy: ok(intune.policy),
    listPolicyVersions: list(intune.policyVersion),
    listScopeTags: list(intune.scopeTag, {
      synced_at,
      problem: z
        .object({ reason_code: reasonCode, message: z.string() })
        .nullable()
        .meta({
          description: 'Why the latest sync could not read the tags',
          examples: [null],
        }),
    }),
    listDevices: inventory(intune.device),
    listApps: inventory(intune.app),
  },
  Backups: {
    listBackups: list(backup),
    getBackup: ok(backupDetail),
    listBackupItems: list(backupItem),
    deleteBackup: { ...removed, conflicts: ['backup_in_use'] },
    diffBackups: { ...list(itemChange), conflicts: ['backup_too_large'] },
    exportBackup: {
      replies: { 200: null },
      download: 'application/zip',
      conflicts: ['backup_too_large'],
    },
    importBackup: { ...started, form: importForm },
  },
  Webhooks: {
    createWebhook: {
      replies: { 201: newWebhook },
      example: { url: 'https://hooks.example/tenantops', name: 'On call', events: ['run.blocked'] },
      conflicts: ['too_many_webhooks'],
    },
    listWebhooks: list(webhook),
    deleteWebhook: removed,
    testWebhook: ok(delivery),
    listWebhookDeliveries: list(delivery),
  },
};
