import {
  AuthenticationHandler,
  Client,
  type Context,
  type GraphRequest,
  HTTPMessageHandler,
  type Middleware,
  ResponseType,
} from '@microsoft/microsoft-graph-client';
import { type Json, tryParseJson } from '../core/json.ts';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface GraphCall {
  readonly method: Method;
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly body?: Json | undefined;
}

export interface GraphReply {
  /** Undefined when no whole answer came. */
  readonly status: number | undefined;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Json | undefined;
}

export const NO_ANSWER: GraphReply = { status: undefined, headers: {}, body: undefined };

/** The client takes query strings apart and rebuilds them, which breaks some `nextLink`s. */
class ExactUrl implements Middleware {
  #next: Middleware | undefined;

  constructor(private readonly url: string) {}

  setNext(next: Middleware): void {
    this.#next = next;
  }

  async execute(context: Context): Promise<void> {
    context.request = this.url;
    await this.#next?.execute(context);
  }
}

const senders: Record<Method, (request: GraphRequest, body: Json | undefined) => Promise<unknown>> =
  {
    GET: (request) => request.get(),
    POST: (request, body) => request.post(body ?? {}),
    PUT: (request, body) => request.put(body),
    PATCH: (request, body) => request.patch(body),
    DELETE: (request) => request.delete(),
  };

/** One round trip. The client's own retries are left out, because they would repeat a create. */
export async function roundTrip(
  call: GraphCall,
  token: string,
  signal: AbortSignal,
): Promise<GraphReply> {
  const { origin, hostname } = new URL(call.url);
  const client = Client.initWithMiddleware({
    baseUrl: origin,
    customHosts: new Set([hostname]),
    middleware: [
      new ExactUrl(call.url),
      new AuthenticationHandler({ getAccessToken: () => Promise.resolve(token) }),
      new HTTPMessageHandler(),
    ],
  });
  const request = client
    .api('/')
    .headers({ ...call.headers })
    .options({ signal, redirect: 'manual' })
    .responseType(ResponseType.RAW);
  try {
    const response = (await senders[call.method](request, call.body)) as Response;
    const text = await response.text();
    const body = tryParseJson(text);
    if (response.ok && text !== '' && body === undefined) return NO_ANSWER;
    return { status: response.status, headers: Object.fromEntries(response.headers), body };
  } catch {
    return NO_ANSWER;
  }
}
