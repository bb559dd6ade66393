import * as z from 'zod';
import { operations } from '../../shared/app.ts';
import { checkActive, type Tenant } from '../../shared/connections/tenant.ts';
import type { JsonObject } from '../../shared/core/json.ts';
import { pageOf } from '../../shared/core/reply-parts.ts';
import {
  cronSchema,
  isSchedulable,
  MAX_SCHEDULES,
  type Schedule,
  scheduledOperation,
  scheduleSchema,
  type TenantSchedules,
  timeZoneSchema,
} from '../../shared/features/schedules/index.ts';
import { checkIfMatch, parseInput } from './kit/input.ts';
import { type Route, route, TENANT } from './kit/route.ts';
import { etagOf } from './views.ts';

const schedulableTypes = operations.filter(isSchedulable).map(({ type }) => type);

const ignored = z.string().nullish().describe('Ignored, so that a reply can be sent back');

const scheduleBody = z.strictObject({
  type: z.enum(schedulableTypes, {
    error: `Only these read-only operations can be scheduled: ${schedulableTypes.join(', ')}`,
  }),
  cron: cronSchema,
  time_zone: timeZoneSchema.default('UTC'),
  enabled: z.boolean().default(true),
  parameters: z.record(z.string(), z.unknown()).nullish(),
  id: ignored,
  next_due_at: ignored,
  last_due_at: ignored,
  last_run_id: ignored,
});

/** The count is checked first, so that a long list is refused before its crons are worked out. */
const schedulesBody = z.strictObject({
  schedules: z.preprocess((list, context) => {
    if (Array.isArray(list) && list.length > MAX_SCHEDULES) {
      context.addIssue(`A tenant can have at most ${MAX_SCHEDULES} schedules`);
    }
    return list;
  }, z.array(scheduleBody).max(MAX_SCHEDULES)),
});

function schedulesReply(
  tenant: Tenant,
  stored: TenantSchedules,
): { jsonBody: { items: Schedule[]; next_cursor: null }; headers: { etag: string } } {
  const items = stored.schedules.map((schedule) =>
    tenant.archived_at ? { ...schedule, next_due_at: null } : schedule,
  );
  return { jsonBody: { items, next_cursor: null }, headers: etagOf(stored) };
}

export const scheduleRoutes: Route[] = [
  route({
    name: 'listSchedules',
    method: 'GET',
    path: `${TENANT}/schedules`,
    summary: "List a tenant's schedules, each with its next due time",
    access: 'reader',
    replies: { 200: pageOf(scheduleSchema) },
    replyHeaders: ['ETag'],
    audit: 'none',
    async handle(call) {
      const tenant = await call.tenant();
      return schedulesReply(tenant, await call.services.schedules.get(tenant));
    },
  }),
  route({
    name: 'replaceSchedules',
    method: 'PUT',
    path: `${TENANT}/schedules`,
    summary: "Replace all of a tenant's schedules",
    access: 'owner',
    body: schedulesBody,
    example: {
      schedules: [{ type: 'backup.create', cron: '0 2 * * *', time_zone: 'Europe/Berlin' }],
    },
    headers: ['If-Match'],
    replies: { 200: pageOf(scheduleSchema) },
    replyHeaders: ['ETag'],
    conflicts: ['tenant_archived'],
    audit: ['schedules.updated'],
    async handle(call) {
      const { services, request, body, actor } = call;
      const tenant = await call.tenant();
      checkActive(tenant);
      const inputs = body.schedules.map(({ type, cron, time_zone, enabled, parameters }, index) => {
        const schema = scheduledOperation(services, type).parameters;
        const parsed = parseInput(schema, parameters ?? {}, `schedules.${index}.parameters`);
        return { type, cron, time_zone, enabled, parameters: parsed as JsonObject };
      });
      const stored = await services.schedules.replace(tenant, inputs, actor, (current) =>
        checkIfMatch(request, current),
      );
      return schedulesReply(tenant, stored);
    },
  }),
];
