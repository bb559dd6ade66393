import type { JsonObject } from '../../../shared/core/json.ts';
import { anyObject, named } from '../../../shared/core/reply-parts.ts';
import { registerRoute } from '../kit/register.ts';
import { publicRoute, type Route } from '../kit/route.ts';
import { routesByTag } from '../routes.ts';
import { buildDocument } from './document.ts';

let document: JsonObject | undefined;

const openApiRoute: Route = publicRoute({
  name: 'getOpenApi',
  method: 'GET',
  path: '/openapi.json',
  summary: 'The OpenAPI description of this API',
  replies: { 200: named('OpenApiDocument', anyObject.describe('This document')) },
  audit: 'none',
  handle: (): { jsonBody: JsonObject } => ({
    jsonBody: (document ??= buildDocument({
      ...routesByTag,
      Service: [...(routesByTag.Service ?? []), openApiRoute],
    })),
  }),
});

registerRoute(openApiRoute);
