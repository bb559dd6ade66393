import { createHmac } from 'node:crypto';
import type { WebhookEvent } from './event.ts';
import type { Message } from './post.ts';
import type { Webhook } from './webhook-store.ts';

/** Slack would otherwise read a policy's name as a link or a mention. */
function slackText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

const SLACK_SECTION_LENGTH = 3000;

function slackSection(text: string): object {
  const plain = slackText(text).slice(0, SLACK_SECTION_LENGTH);
  return { type: 'section', text: { type: 'plain_text', text: plain, emoji: false } };
}

function slackBody({ data }: WebhookEvent): object {
  const links = data.next_steps.map(({ url, label }) => `<${slackText(url)}|${label}>`).join(' · ');
  return {
    text: slackText(data.title),
    mrkdwn: false,
    blocks: [
      slackSection(data.title),
      slackSection(data.message),
      ...(links ? [{ type: 'section', text: { type: 'mrkdwn', text: links } }] : []),
    ],
  };
}

/** Unlike a TextBlock, a TextRun is not read as Markdown. */
function teamsText(text: string, weight: string): object {
  return { type: 'RichTextBlock', inlines: [{ type: 'TextRun', text, weight }] };
}

function teamsBody({ data }: WebhookEvent): object {
  const content = {
    type: 'AdaptiveCard',
    version: '1.2',
    body: [
      teamsText(data.title, 'Bolder'),
      ...data.message.split('\n').map((line) => teamsText(line, 'Default')),
    ],
    actions: data.next_steps.map(({ label, url }) => ({
      type: 'Action.OpenUrl',
      title: label,
      url,
    })),
  };
  const contentType = 'application/vnd.microsoft.card.adaptive';
  return { type: 'message', attachments: [{ contentType, contentUrl: null, content }] };
}

const bodies: Record<Webhook['format'], (event: WebhookEvent) => object> = {
  standard: (event) => event,
  slack: slackBody,
  teams: teamsBody,
};

function signatureHeaders(id: string, body: string, signingKey: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac('sha256', Buffer.from(signingKey.replace(/^whsec_/, ''), 'base64'))
    .update(`${id}.${timestamp}.${body}`)
    .digest('base64');
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature}`,
  };
}

/** Made anew for each attempt, because receivers refuse an old timestamp. */
export function messageOf(
  { id, event }: { id: string; event: WebhookEvent },
  format: Webhook['format'],
  signingKey: string | null,
): Message {
  const body = JSON.stringify(bodies[format](event));
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'tenantops',
    ...(signingKey && signatureHeaders(id, body, signingKey)),
  };
  return { headers, body };
}
