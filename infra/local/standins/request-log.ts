import { Interceptors } from './http/interceptors.ts';
import { keepRecent } from './http/recent.ts';
import type { Reply } from './http/reply.ts';
import type { Counts, SandboxRequest } from './types/sandbox.ts';

const COUNTERS = ['roundTrips', 'reads', 'writes', 'tokens', 'throttled'] as const;

/** What was asked of Entra and Graph, and the interceptors that each request passes. */
export class RequestLog {
  readonly requests: SandboxRequest[] = [];
  readonly interceptors = new Interceptors<SandboxRequest>();
  readonly batchInterceptors = new Interceptors<SandboxRequest>();
  /** Secrets seen in token requests, by key id. Held in memory only. */
  readonly secrets = new Map<string, string>();
  readonly #counts = new Map<string, Counts>();

  async answer(request: SandboxRequest, perform: () => Reply | Promise<Reply>): Promise<Reply> {
    keepRecent(this.requests, request);
    const graphCounter = request.write ? 'writes' : 'reads';
    this.count(request.directory, request.kind === 'token' ? 'tokens' : graphCounter);
    const reply = await this.interceptors.answer(request, perform);
    if (reply.status === 429) this.count(request.directory, 'throttled');
    return reply;
  }

  count(directory: string, counter: keyof Counts): void {
    const counts = this.#counts.get(directory) ?? noCounts();
    counts[counter] += 1;
    this.#counts.set(directory, counts);
  }

  counts(directory?: string): Counts {
    const total = noCounts();
    for (const [id, counts] of this.#counts) {
      if (directory !== undefined && id !== directory) continue;
      for (const counter of COUNTERS) total[counter] += counts[counter];
    }
    return total;
  }

  reset(): void {
    this.requests.length = 0;
    this.#counts.clear();
  }
}

function noCounts(): Counts {
  return { roundTrips: 0, reads: 0, writes: 0, tokens: 0, throttled: 0 };
}
