import type { Delivery } from './outbox.ts';
import type { Answer } from './post.ts';

const MINUTE_MS = 60_000;

/** The wait after each failed attempt: about a day in all, which outlasts a night's outage. */
const WAIT_MINUTES = [1, 5, 15, 60, 180, 480, 720];
const LONGEST_RETRY_AFTER_MS = 720 * MINUTE_MS;
const GONE = 410;

function askedWaitMs(retryAfter: string | undefined, at: Date): number {
  const text = retryAfter ?? '';
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - at.getTime();
  return Math.min(ms || 0, LONGEST_RETRY_AFTER_MS);
}

/** The delivery with one more attempt recorded, and the next one planned if there is to be one. */
export function afterAttempt(
  delivery: Delivery,
  { status, error, retryAfter }: Answer,
  at: Date,
): Delivery {
  const attempts = [...delivery.attempts, { at: at.toISOString(), status, error }];
  const minutes = status === GONE ? undefined : WAIT_MINUTES[delivery.attempts.length];
  if (!error || minutes === undefined) {
    return { ...delivery, attempts, status: error ? 'failed' : 'delivered', next_attempt_at: null };
  }
  const waitMs = Math.max(minutes * MINUTE_MS, askedWaitMs(retryAfter, at));
  return { ...delivery, attempts, next_attempt_at: new Date(at.getTime() + waitMs).toISOString() };
}
