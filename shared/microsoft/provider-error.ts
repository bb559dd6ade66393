import { type ReasonCode, ReasonedError } from '../core/reason-codes.ts';

export interface ProviderErrorDetails {
  /** Absent when no answer came. */
  readonly status?: number;
  readonly graphCode?: string;
  readonly requestId?: string;
  readonly retryAfterMs?: number;
  /** The code of a Multi Admin Approval request that now holds the write. */
  readonly approvalCode?: string;
  /** The permissions of the token that was denied, if it could be read. */
  readonly granted?: readonly string[] | undefined;
  /** The message already says what to do about a denial. */
  readonly isExplained?: boolean;
  /** The write may have been carried out. Look before sending it again. */
  readonly unsure?: boolean;
  /** No other call on this connection can succeed either, as when no token can be had. */
  readonly endsRun?: boolean;
}

export class ProviderError extends ReasonedError {
  constructor(
    reason: ReasonCode,
    message: string,
    readonly details: ProviderErrorDetails = {},
  ) {
    super(reason, message);
  }
}

/** True for a failure of one call, after which the run's other calls may still succeed. */
export function isCallFailure(error: unknown): error is ProviderError {
  return error instanceof ProviderError && !error.details.endsRun;
}

/** For an answer that came, and cannot be relied on. */
export function untrusted(message: string): ProviderError {
  return new ProviderError('provider_rejected', message);
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return isCallFailure(error) && statuses.includes(error.details.status ?? 0);
}

/** The same call may well succeed later. */
export function isTransient({ reason }: Pick<ProviderError, 'reason'>): boolean {
  return reason === 'provider_unavailable' || reason === 'rate_limited';
}
