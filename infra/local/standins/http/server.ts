import { once } from 'node:events';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import type { Tls } from '../types/stand-ins.ts';

export type Env = { Bindings: HttpBindings };
export type Exchange = Context<Env>;

export interface Listening {
  url: string;
  close(): Promise<void>;
}

export async function listen(routes: Hono<Env>, tls: Tls): Promise<Listening> {
  // The product may share this process, and must keep the platform's own Request and Response.
  const listener = getRequestListener(routes.fetch, { overrideGlobalObjects: false });
  const server = createServer(
    { cert: tls.cert, key: tls.key, keepAliveTimeout: 120_000 },
    (request, response) => void listener(request, response),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `https://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

export function originOf(exchange: Exchange): string {
  return `https://${exchange.env.incoming.headers.host ?? ''}`;
}

export function bearerOf(exchange: Exchange): string {
  return /^Bearer (.+)$/i.exec(exchange.env.incoming.headers.authorization ?? '')?.[1] ?? '';
}
