import * as z from 'zod';
import {
  anyObject,
  count,
  id,
  like,
  named,
  nextSteps,
  text,
  time,
} from '../../core/reply-parts.ts';
import { runSchema } from '../../runs/replies.ts';
import { eventTypes, TEST_EVENT, type WebhookEvent } from './event.ts';
import { deliveryStatuses } from './outbox.ts';
import { attemptErrors } from './post.ts';
import { formats } from './webhook-store.ts';

export const webhookSchema = named(
  'Webhook',
  z.object({
    id,
    name: text('On call'),
    format: z.enum(formats),
    events: z.array(z.enum(eventTypes)),
    created_at: time,
  }),
);

export const newWebhookSchema = named(
  'NewWebhook',
  webhookSchema.extend({
    signing_key: text('whsec_…').nullable().describe('Null for Slack and Teams'),
  }),
);

export const webhookEventSchema = named(
  'WebhookEvent',
  z.object({
    type: z.enum([...eventTypes, TEST_EVENT]),
    timestamp: time,
    data: z.object({
      workspace: text('acme'),
      title: text('Contoso: backup.create is blocked'),
      message: text('The tenant has no connection for the provider.'),
      tenant: z.object({ id, name: text('Contoso') }).nullable(),
      run: runSchema
        .pick({ id: true, type: true, outcome: true, reason_code: true })
        .extend({ connection_id: like(id.nullable(), null) })
        .nullable(),
      details: anyObject,
      next_steps: nextSteps,
    }),
  }),
) satisfies z.ZodType<WebhookEvent>;

export const deliverySchema = named(
  'Delivery',
  z.object({
    id: id.describe('Sent as the header webhook-id'),
    webhook_id: id,
    event: webhookEventSchema,
    status: z.enum(deliveryStatuses),
    attempts: z.array(
      z.object({
        at: time,
        status: like(count.nullable(), 503),
        error: z.enum(attemptErrors).nullable(),
      }),
    ),
    next_attempt_at: time.nullable(),
    created_at: time,
  }),
);

export type WebhookView = z.output<typeof webhookSchema>;
export type NewWebhookView = z.output<typeof newWebhookSchema>;
export type DeliveryView = z.output<typeof deliverySchema>;
