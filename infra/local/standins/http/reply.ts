import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import type { Exchange } from './server.ts';

export interface Reply {
  status: number;
  /** A string is sent as it is, anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string> | undefined;
  /** How the connection breaks, if it does. */
  breaks?: 'drop' | 'truncate' | undefined;
}

/** Thrown from anywhere in a handler to answer with an error. */
export class Refusal extends Error {
  readonly reply: Reply;

  constructor(reply: Reply) {
    super(`Refused with ${reply.status}`);
    this.reply = reply;
  }
}

export async function replyOf(handler: () => Reply | Promise<Reply>): Promise<Reply> {
  try {
    return await handler();
  } catch (error) {
    if (error instanceof Refusal) return error.reply;
    throw error;
  }
}

export function headersOf({ body, headers }: Reply): Record<string, string> {
  const typed = Object.keys(headers ?? {}).some((name) => name.toLowerCase() === 'content-type');
  if (body === undefined || typed) return { ...headers };
  return {
    'Content-Type': typeof body === 'string' ? 'text/plain' : 'application/json',
    ...headers,
  };
}

export function send(exchange: Exchange, reply: Reply): Response {
  const { outgoing } = exchange.env;
  if (reply.breaks === 'drop') {
    outgoing.destroy();
    return RESPONSE_ALREADY_SENT;
  }
  const { body = '' } = reply;
  const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  outgoing.writeHead(reply.status, { ...headersOf(reply), 'Content-Length': bytes.length });
  if (reply.breaks !== 'truncate') outgoing.end(bytes);
  else if (bytes.length === 0) outgoing.destroy();
  else outgoing.write(bytes.subarray(0, bytes.length >> 1), () => outgoing.destroy());
  return RESPONSE_ALREADY_SENT;
}
