import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { faultOfUrl, type Guard, guardedLookup, AddressRefused } from './url-guard.ts';

export const attemptErrors = [
  'bad_status',
  'redirect_refused',
  'target_refused',
  'name_not_resolved',
  'tls_failed',
  'connection_failed',
  'timed_out',
  'secret_missing',
  'secret_store_unavailable',
] as const;

export type AttemptError = (typeof attemptErrors)[number];

/** Only a status and a code: Node's error texts and the receiver's body can quote the URL. */
export interface Answer {
  readonly status: number | null;
  readonly error: AttemptError | null;
  readonly retryAfter?: string | undefined;
}

export interface Message {
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

const TIMEOUT_MS = 15_000;

function errorOf(error: NodeJS.ErrnoException): AttemptError {
  if (error instanceof AddressRefused) return 'target_refused';
  if (error.name === 'AbortError') return 'timed_out';
  if (/^(ENOTFOUND|EAI_)/.test(error.code ?? '')) return 'name_not_resolved';
  return /CERT|TLS|SSL|SIGNATURE|EPROTO/.test(error.code ?? '')
    ? 'tls_failed'
    : 'connection_failed';
}

function errorOfStatus(status: number): AttemptError | null {
  if (status >= 200 && status < 300) return null;
  return status >= 300 && status < 400 ? 'redirect_refused' : 'bad_status';
}

/** One POST on a connection of its own. The reply's body is never read. */
export function post(
  address: string,
  { headers, body }: Message,
  guard: Guard,
  timeoutMs = TIMEOUT_MS,
): Promise<Answer> {
  if (faultOfUrl(address, guard)) return Promise.resolve({ status: null, error: 'target_refused' });
  const url = new URL(address);
  return new Promise((resolve) => {
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
      method: 'POST',
      headers: { ...headers, 'content-length': Buffer.byteLength(body) },
      agent: false,
      lookup: guardedLookup(url, guard),
      signal: AbortSignal.timeout(timeoutMs),
    });
    request.on('response', (response) => {
      const status = response.statusCode ?? 0;
      resolve({
        status,
        error: errorOfStatus(status),
        retryAfter: response.headers['retry-after'],
      });
      response.destroy();
    });
    request.on('error', (error) => resolve({ status: null, error: errorOf(error) }));
    // A reply that switches protocols closes the request with neither of the events above.
    request.on('close', () => resolve({ status: null, error: 'connection_failed' }));
    request.end(body);
  });
}
