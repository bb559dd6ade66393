import { text } from 'node:stream/consumers';
import { Hono } from 'hono';
import { HOST_DIRECTORY, VAULT_AUDIENCE } from '../entra/managed-identity.ts';
import type { Signer } from '../entra/signer.ts';
import { RateWindow } from '../http/rate-window.ts';
import { keepRecent } from '../http/recent.ts';
import { Refusal, type Reply, send } from '../http/reply.ts';
import { bearerOf, type Env, originOf } from '../http/server.ts';
import { parseJson } from '../values.ts';
import { OPERATIONS } from './operations.ts';
import type { Secrets } from './secrets.ts';
import { vaultError } from './wire.ts';

export function vaultRoutes(secrets: Secrets, signer: Signer): Hono<Env> {
  const windows = { writes: new RateWindow(), others: new RateWindow() };

  function admit(method: string, name: string | undefined): void {
    if (secrets.outage) throw vaultError(503, 'ServiceUnavailable', 'The vault is unavailable.');
    const kind = method === 'PUT' ? 'writes' : 'others';
    const waitMs = windows[kind].waitMs(secrets.limits[kind], secrets.limits.windowMs);
    if (waitMs > 0) {
      const { reply } = vaultError(429, 'Throttled', 'Too many requests were received.');
      throw new Refusal({ ...reply, headers: { 'Retry-After': String(Math.ceil(waitMs / 1000)) } });
    }
    windows[kind].admit();
    if (name !== undefined && !/^[0-9a-zA-Z-]{1,127}$/.test(name)) {
      throw vaultError(400, 'BadParameter', `The request URI contains an invalid name: ${name}`);
    }
  }

  const routes = new Hono<Env>({ strict: false });
  for (const [key, operation] of Object.entries(OPERATIONS)) {
    const [method = '', route = ''] = key.split(' ');
    routes.on(method, route, async (exchange) => {
      const body = parseJson(await text(exchange.env.incoming));
      const claims = await signer.verify(bearerOf(exchange));
      if (claims?.aud !== VAULT_AUDIENCE) return send(exchange, challenge(originOf(exchange)));

      const { name, version = '' }: Partial<Record<string, string>> = exchange.req.param();
      const url = new URL(exchange.req.url);
      const request = { method, path: exchange.req.path, name, status: 0 };
      keepRecent(secrets.requests, request);
      const reply = await secrets.interceptors.answer(request, () => {
        admit(method, name);
        return operation({ secrets, url, name: name ?? '', version, body });
      });
      return send(exchange, reply);
    });
  }
  return routes;
}

function challenge(origin: string): Reply {
  const { reply } = vaultError(401, 'Unauthorized', 'AKV10000: The request has no valid token.');
  const header = `Bearer authorization="${origin}/${HOST_DIRECTORY}", resource="${VAULT_AUDIENCE}"`;
  return { ...reply, headers: { 'WWW-Authenticate': header } };
}
