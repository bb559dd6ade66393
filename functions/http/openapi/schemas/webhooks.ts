import * as z from 'zod';
import {
  attemptErrors,
  type Delivery,
  deliveryStatuses,
  eventTypes,
  formats,
  TEST_EVENT,
  type WebhookEvent,
} from '../../../../shared/features/webhooks/index.ts';
import type { WebhookView } from '../../webhooks.ts';
import { anyObject, count, id, like, named, nextSteps, text, time } from './parts.ts';
import { run } from './runs.ts';

export const webhook = named(
  'Webhook',
  z.object({
    id,
    name: text('On call'),
    format: z.enum(formats),
    events: z.array(z.enum(eventTypes)),
    created_at: time,
  }),
) satisfies z.ZodType<WebhookView>;

export const newWebhook = named(
  'NewWebhook',
  webhook.extend({ signing_key: text('whsec_…').nullable().describe('Null for Slack and Teams') }),
);

export const webhookEvent = named(
  'WebhookEvent',
  z.object({
    type: z.enum([...eventTypes, TEST_EVENT]),
    timestamp: time,
    data: z.object({
      workspace: text('acme'),
      title: text('Contoso: backup.create is blocked'),
      message: text('The tenant has no connection for the provider.'),
      tenant: z.object({ id, name: text('Contoso') }).nullable(),
      run: run
        .pick({ id: true, type: true, outcome: true, reason_code: true })
        .extend({ connection_id: like(id.nullable(), null) })
        .nullable(),
      details: anyObject,
      next_steps: nextSteps,
    }),
  }),
) satisfies z.ZodType<WebhookEvent>;

export const delivery = named(
  'Delivery',
  z.object({
    id: id.describe('Sent as the header webhook-id'),
    webhook_id: id,
    event: webhookEvent,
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
) satisfies z.ZodType<Delivery>;
