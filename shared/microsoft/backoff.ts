import type { ProviderError } from './provider-error.ts';

/** Enough attempts for the waits to outlast Intune's 20-second window. */
const THROTTLED_ATTEMPTS = 8;
const FAULTED_ATTEMPTS = 5;

/** A longer `Retry-After` is spent on a durable timer, not inside an activity. */
export const LONGEST_WAIT_MS = 30_000;

/** Seconds, fractional ones too, or an HTTP date. */
export function parseRetryAfter(header: string | null | undefined): number | undefined {
  if (!header?.trim()) return undefined;
  const seconds = Number(header);
  const ms = Number.isNaN(seconds) ? Date.parse(header) - Date.now() : seconds * 1000;
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}

/** How long to wait after a failed attempt, counted from 1, or undefined to give up. */
export function retryDelay(
  { reason, details }: ProviderError,
  attempt: number,
  baseMs: number,
  jitter = Math.random(),
): number | undefined {
  if (reason !== 'rate_limited' && reason !== 'provider_unavailable') return undefined;
  if (attempt >= (reason === 'rate_limited' ? THROTTLED_ATTEMPTS : FAULTED_ATTEMPTS))
    return undefined;
  if (details.retryAfterMs === undefined) return baseMs * 2 ** (attempt - 1) * (0.75 + jitter / 2);
  if (details.retryAfterMs > LONGEST_WAIT_MS) return undefined;
  return details.retryAfterMs + baseMs * (0.1 + jitter / 2);
}
