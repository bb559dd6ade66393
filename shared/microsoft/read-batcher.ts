import pLimit from 'p-limit';
import { isJsonObject, type JsonObject, objectsOf, tryParseJson } from '../core/json.ts';
import { type GraphCall, type GraphReply, NO_ANSWER } from './graph-http.ts';

const BATCH_SIZE = 20;
const ROUND_TRIPS_AT_ONCE = 8;

export interface BatchedReply extends GraphReply {
  /** The same for reads that travelled together, so that their retries travel together too. */
  readonly jitter: number;
}

interface Waiting {
  readonly call: GraphCall;
  readonly resolve: (reply: BatchedReply) => void;
  readonly reject: (error: unknown) => void;
}

function itemReply(response: JsonObject | undefined): GraphReply {
  if (typeof response?.status !== 'number') return NO_ANSWER;
  const headers = Object.entries(isJsonObject(response.headers) ? response.headers : {}).map(
    ([name, value]): [string, string] => [
      name.toLowerCase(),
      typeof value === 'string' ? value : JSON.stringify(value),
    ],
  );
  // A body that Graph does not take for JSON comes as base64.
  const body =
    typeof response.body === 'string'
      ? tryParseJson(Buffer.from(response.body, 'base64').toString())
      : response.body;
  return { status: response.status, headers: Object.fromEntries(headers), body };
}

/**
 * Whether the status of the `$batch` call applies to each read in it. A 400, 404 or 204 does not:
 * it would be mistaken for "no such option", "no such object" or "not set up".
 */
function holdsForEveryRead({ status }: GraphReply): boolean {
  return status === undefined || status >= 500 || [401, 408, 429].includes(status);
}

/** Gathers the reads of one API version that are made at the same time into `$batch` calls. */
export class ReadBatcher {
  readonly #waiting: Waiting[] = [];
  readonly #alone = pLimit(ROUND_TRIPS_AT_ONCE);
  #inFlight = 0;
  #scheduled = false;

  constructor(
    private readonly baseUrl: string,
    private readonly send: (call: GraphCall, reads: number) => Promise<GraphReply>,
  ) {}

  read(call: GraphCall): Promise<BatchedReply> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ call, resolve, reject });
      this.#schedule();
    });
  }

  /** For a read that keeps failing: one slow read can time its whole batch out. */
  readAlone(call: GraphCall): Promise<BatchedReply> {
    return this.#alone(async () => ({ ...(await this.send(call, 1)), jitter: Math.random() }));
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      while (this.#waiting.length > 0 && this.#inFlight < ROUND_TRIPS_AT_ONCE) {
        void this.#dispatch(this.#waiting.splice(0, BATCH_SIZE));
      }
    });
  }

  async #dispatch(reads: Waiting[]): Promise<void> {
    this.#inFlight++;
    try {
      const replies = await this.#exchange(reads.map(({ call }) => call));
      const jitter = Math.random();
      reads.forEach(({ resolve }, index) => resolve({ ...(replies[index] ?? NO_ANSWER), jitter }));
    } catch (error) {
      for (const { reject } of reads) reject(error);
    } finally {
      this.#inFlight--;
      this.#schedule();
    }
  }

  async #exchange(calls: GraphCall[]): Promise<GraphReply[]> {
    if (calls.length === 1) return this.#oneByOne(calls);
    const requests = calls.map(({ url, headers }, index) => ({
      id: String(index + 1),
      method: 'GET',
      url: url.slice(this.baseUrl.length),
      ...(headers && { headers }),
    }));
    const url = `${this.baseUrl}/$batch`;
    const reply = await this.send({ method: 'POST', url, body: { requests } }, calls.length);
    if (reply.status !== 200) {
      return holdsForEveryRead(reply) ? calls.map(() => reply) : this.#oneByOne(calls);
    }
    const responses = isJsonObject(reply.body) ? objectsOf(reply.body.responses) : [];
    return requests.map(({ id }) => {
      const [only, ...others] = responses.filter((response) => response.id === id);
      return others.length > 0 ? NO_ANSWER : itemReply(only);
    });
  }

  #oneByOne(calls: GraphCall[]): Promise<GraphReply[]> {
    return Promise.all(calls.map((call) => this.send(call, 1)));
  }
}
