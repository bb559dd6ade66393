import * as z from 'zod';
import { displayName, plainText } from '../../shared/core/fields.ts';
import { invalidField } from '../../shared/core/problem.ts';
import { pageOf } from '../../shared/core/reply-parts.ts';
import { pageOfList } from '../../shared/core/storage/page.ts';
import {
  createWebhook,
  deleteWebhook,
  deliverTest,
  deliverySchema,
  deliveryStatuses,
  eventTypes,
  faultOfUrl,
  formats,
  getWebhook,
  newWebhookSchema,
  type Webhook,
  webhookSchema,
  webhooksOf,
  type WebhookView,
} from '../../shared/features/webhooks/index.ts';
import { pageQuery, pageReply } from './kit/paging.ts';
import type { Frozen } from './kit/replies.ts';
import { type Call, type Route, route, WORKSPACE } from './kit/route.ts';
import { checkNotReserved } from './workspaces.ts';

const WEBHOOK = `${WORKSPACE}/webhooks/{webhook_id}`;
const MAX_URL_LENGTH = 2048;

function webhookView({ secret: _secret, ...shown }: Webhook): Frozen<WebhookView> {
  return shown;
}

function webhookOf({ services, workspace, id }: Call): Promise<Webhook> {
  return getWebhook(services, workspace, id('webhook'));
}

export const webhookRoutes: Route[] = [
  route({
    name: 'createWebhook',
    method: 'POST',
    path: `${WORKSPACE}/webhooks`,
    summary: 'Add a webhook. Only this reply shows its signing key, and none shows its URL',
    access: 'owner',
    body: z.strictObject({
      url: plainText(MAX_URL_LENGTH),
      name: displayName.default('Webhook'),
      format: z.enum(formats).default('standard'),
      events: z
        .array(z.enum(eventTypes))
        .min(1)
        .default([...eventTypes]),
    }),
    example: { url: 'https://hooks.example/tenantops', name: 'On call', events: ['run.blocked'] },
    replies: { 201: newWebhookSchema },
    conflicts: ['too_many_webhooks'],
    audit: ['webhook.created'],
    async handle({ services, workspace, body, actor }) {
      checkNotReserved(workspace);
      const allowLoopback = services.settings.TENANTOPS_WEBHOOKS_ALLOW_LOOPBACK;
      const fault = faultOfUrl(body.url, { allowLoopback });
      if (fault) throw invalidField('url', fault);
      const fields = { ...body, events: eventTypes.filter((type) => body.events.includes(type)) };
      const { webhook, endpoint } = await createWebhook(services, workspace, fields, actor);
      return {
        status: 201,
        jsonBody: { ...webhookView(webhook), signing_key: endpoint.signing_key },
      };
    },
  }),
  route({
    name: 'listWebhooks',
    method: 'GET',
    path: `${WORKSPACE}/webhooks`,
    summary: 'List the webhooks',
    access: 'reader',
    query: pageQuery,
    replies: { 200: pageOf(webhookSchema) },
    audit: 'none',
    async handle(call) {
      const webhooks = await webhooksOf(call.services, call.workspace);
      return pageReply(call, (page) => pageOfList(webhooks, ({ id }) => id, page), webhookView);
    },
  }),
  route({
    name: 'deleteWebhook',
    method: 'DELETE',
    path: WEBHOOK,
    summary: 'Delete a webhook and its secret. Its pending deliveries are dropped',
    access: 'owner',
    replies: { 204: null },
    audit: ['webhook.deleted'],
    async handle(call) {
      await deleteWebhook(call.services, call.workspace, await webhookOf(call), call.actor);
      return { status: 204 };
    },
  }),
  route({
    name: 'testWebhook',
    method: 'POST',
    path: `${WEBHOOK}/test`,
    summary: 'Send a test message, and see how its first attempt went',
    access: 'owner',
    replies: { 200: deliverySchema },
    audit: 'none',
    handle: async (call) => ({
      jsonBody: await deliverTest(call.services, call.workspace, await webhookOf(call)),
    }),
  }),
  route({
    name: 'listWebhookDeliveries',
    method: 'GET',
    path: `${WEBHOOK}/deliveries`,
    summary: "List a webhook's deliveries with their attempts, newest first",
    access: 'reader',
    query: pageQuery.extend({ status: z.enum(deliveryStatuses).optional() }),
    replies: { 200: pageOf(deliverySchema) },
    audit: 'none',
    async handle(call) {
      const { id } = await webhookOf(call);
      const outbox = call.services.outboxOf(call.workspace);
      return pageReply(call, (page) => outbox.page(id, call.query.status, page));
    },
  }),
];
