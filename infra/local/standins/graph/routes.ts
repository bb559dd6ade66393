import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { Hono } from 'hono';
import * as z from 'zod';
import type { Signer } from '../entra/signer.ts';
import { type Reply, send } from '../http/reply.ts';
import { bearerOf, type Env, type Exchange, originOf } from '../http/server.ts';
import type { RequestLog } from '../request-log.ts';
import type { SandboxRequest } from '../types/sandbox.ts';
import { parseJson } from '../values.ts';
import { dispatch, isWrite } from './dispatch.ts';
import { answerBatch } from './protocol/batch.ts';
import { type Call, decode, segmentsOf } from './protocol/call.ts';
import { graphError } from './protocol/errors.ts';
import { Throttle } from './protocol/throttle.ts';
import type { World } from './state/world.ts';

const graphClaims = z.object({
  tid: z.string(),
  oid: z.string(),
  appid: z.string(),
  roles: z.array(z.string()).default([]),
  standin: z.object({
    credential: z.enum(['secret', 'certificate', 'federated']),
    keyId: z.string().default(''),
  }),
});

interface Message {
  method: string;
  /** Without origin or version. */
  url: string;
  headers: Record<string, string>;
  body?: unknown;
}

const identifiedError = z.object({
  error: z.object({ innerError: z.object({ 'request-id': z.string() }) }),
});

/** Graph names each request in a header of its reply. An error has the same id in its body. */
function withRequestId(reply: Reply): Reply {
  const inBody = reply.status >= 400 ? identifiedError.safeParse(reply.body).data : undefined;
  const id = inBody?.error.innerError['request-id'] ?? randomUUID();
  return { ...reply, headers: { 'request-id': id, ...reply.headers } };
}

export function graphRoutes(world: World, signer: Signer, log: RequestLog): Hono<Env> {
  const throttle = new Throttle();

  async function answer(exchange: Exchange): Promise<Reply> {
    const { version, message } = await messageOf(exchange);
    const claims = graphClaims.safeParse(await signer.verify(bearerOf(exchange))).data;
    const tenant = world.tenants.get(claims?.tid ?? '');
    if (!claims || !tenant) {
      return graphError(
        401,
        'InvalidAuthenticationToken',
        'The access token is missing or invalid.',
      ).reply;
    }
    const caller = { clientId: claims.appid, principalId: claims.oid, roles: claims.roles };
    const base = `${originOf(exchange)}/${version}`;

    const open = (
      { method, url, headers, body }: Message,
      batched: boolean,
    ): [Call, SandboxRequest] => {
      const [, path = '', search] = /^\/?([^?]*)\??(.*)$/s.exec(url) ?? [];
      const query = Object.fromEntries(new URLSearchParams(search));
      const segments = segmentsOf(path);
      const shared = { method, query, headers, body };
      return [
        { ...shared, tenant, caller, base, rawPath: `/${path}`, segments },
        {
          ...shared,
          kind: 'graph',
          directory: tenant.id,
          clientId: caller.clientId,
          credential: claims.standin.credential,
          secret: log.secrets.get(claims.standin.keyId),
          path: decode(`/${path}`),
          batched,
          write: isWrite(method, segments),
          status: 0,
        },
      ];
    };
    const perform = ([call, request]: [Call, SandboxRequest]): Promise<Reply> =>
      log.answer(request, () => dispatch(call, throttle));

    log.count(tenant.id, 'roundTrips');
    if (tenant.behaviour.latencyMs > 0) await delay(tenant.behaviour.latencyMs);
    const [call, request] = open(message, false);
    if (request.method !== 'POST' || request.path !== '/$batch') return perform([call, request]);
    return log.batchInterceptors.answer({ ...request, write: false }, () =>
      answerBatch(message.body, (item) => perform(open(item, true)).then(withRequestId)),
    );
  }

  return new Hono<Env>().on(
    ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
    ['/beta/*', '/v1.0/*'],
    async (exchange) => send(exchange, withRequestId(await answer(exchange))),
  );
}

async function messageOf({
  env: { incoming },
  req,
}: Exchange): Promise<{ version: string; message: Message }> {
  const [, version = '', url = ''] = /^\/([^/?]+)(.*)$/s.exec(incoming.url ?? '') ?? [];
  const { authorization: _token, ...headers } = req.header();
  const content = req.method === 'GET' ? '' : await text(incoming);
  const body = headers['content-type']?.includes('json') ? parseJson(content) : undefined;
  return { version, message: { method: req.method, url, headers, body } };
}
