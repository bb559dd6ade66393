import type { Fault, Interceptor, RemoveInterceptor } from '../types/faults.ts';
import { type Reply, replyOf } from './reply.ts';

export class Interceptors<Request extends { status: number }> {
  readonly #entries = new Set<{ handler: Interceptor<Request> }>();

  add(handler: Interceptor<Request>): RemoveInterceptor {
    const entry = { handler };
    this.#entries.add(entry);
    return () => void this.#entries.delete(entry);
  }

  clear(): void {
    this.#entries.clear();
  }

  /** Answers a request, under the first fault that an interceptor returns, and notes its status. */
  async answer(request: Request, perform: () => Reply | Promise<Reply>): Promise<Reply> {
    let fault: Fault | void = undefined;
    for (const { handler } of this.#entries) {
      fault = await handler(request);
      if (fault) break;
    }
    const reply = await (fault ? underFault(fault, perform) : replyOf(perform));
    request.status = reply.breaks === 'drop' ? 0 : reply.status;
    return reply;
  }
}

async function underFault(fault: Fault, perform: () => Reply | Promise<Reply>): Promise<Reply> {
  if ('truncate' in fault) return { ...(await replyOf(perform)), breaks: 'truncate' };
  if (fault.perform) await replyOf(perform);
  if ('drop' in fault) return { status: 0, breaks: 'drop' };
  return { status: fault.status, body: fault.body, headers: fault.headers };
}
