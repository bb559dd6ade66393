import { once } from '../../../shared/core/async.ts';
import { registerRoute } from '../kit/register.ts';
import type { Route } from '../kit/route.ts';
import { routes } from '../routes.ts';

// Loaded on first use, so that a cold start builds none of its schemas.
const documentText = once(async () => {
  const { buildDocument } = await import('./document.ts');
  return JSON.stringify(buildDocument([...routes, openApiRoute]));
});

const openApiRoute: Route = {
  name: 'getOpenApi',
  method: 'GET',
  path: '/openapi.json',
  summary: 'The OpenAPI description of this API',
  access: 'public',
  handle: async () => ({
    headers: { 'content-type': 'application/json' },
    body: await documentText(),
  }),
};

registerRoute(openApiRoute);
