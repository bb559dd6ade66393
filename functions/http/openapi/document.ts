import type { JsonObject } from '../../../shared/core/json.ts';
import { webhookEventSchema } from '../../../shared/features/webhooks/index.ts';
import { API_BASE, type Route } from '../kit/route.ts';
import { componentSchemas, refTo } from './json-schema.ts';
import { operationOf, sharedResponses } from './operation.ts';

const DESCRIPTION =
  'Syncs, backs up and restores Microsoft Intune for many tenants. ' +
  'A list is `{items, next_cursor}`, and an error is an RFC 9457 problem document. ' +
  'Replies may gain fields and enum values within this version.';

function eventOperation(): JsonObject {
  return {
    operationId: 'receiveEvent',
    summary:
      'What a webhook of the format standard is sent, signed by the Standard Webhooks scheme',
    security: [],
    parameters: ['id', 'timestamp', 'signature'].map((part) => ({
      name: `webhook-${part}`,
      in: 'header',
      required: true,
      schema: { type: 'string' },
    })),
    requestBody: {
      required: true,
      content: { 'application/json': { schema: refTo(webhookEventSchema) } },
    },
    responses: { '2XX': { description: 'Delivered. Any other answer but 410 is tried again' } },
  };
}

export function buildDocument(routesByTag: Readonly<Record<string, readonly Route[]>>): JsonObject {
  const paths: Record<string, JsonObject> = {};
  for (const [tag, routes] of Object.entries(routesByTag)) {
    for (const route of routes)
      (paths[route.path] ??= {})[route.method.toLowerCase()] = operationOf(route, tag);
  }
  const entra = { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' };
  return {
    openapi: '3.1.0',
    info: { title: 'tenantops', version: '1', description: DESCRIPTION },
    servers: [{ url: API_BASE }],
    security: [{ entra: [] }],
    tags: Object.keys(routesByTag).map((name) => ({ name })),
    paths,
    webhooks: { event: { post: eventOperation() } },
    components: {
      securitySchemes: {
        entra: { ...entra, description: "An Entra access token for the API's app registration" },
      },
      responses: sharedResponses(),
      schemas: componentSchemas(),
    },
  };
}
