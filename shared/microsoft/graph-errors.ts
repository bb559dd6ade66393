import { isJsonObject, type Json, type JsonObject, textOf, tryParseJson } from '../core/json.ts';
import type { ReasonCode } from '../core/reason-codes.ts';
import { LONGEST_WAIT_MS, parseRetryAfter } from './backoff.ts';
import type { GraphReply } from './graph-http.ts';
import { ProviderError } from './provider-error.ts';

const MAX_MESSAGE_LENGTH = 500;

function objectAt(value: Json | undefined, key: string): JsonObject {
  const child = isJsonObject(value) ? value[key] : undefined;
  return isJsonObject(child) ? child : {};
}

/** Intune puts JSON inside the message, sometimes twice, and appends support ids to the reason. */
function innermost(message: string, code: string | undefined): { message: string; code?: string } {
  const nested = tryParseJson(message);
  if (isJsonObject(nested) && typeof nested.Message === 'string') {
    return innermost(nested.Message, textOf(nested.ErrorCode) ?? code);
  }
  return { message: message.split(' - Operation ID')[0] ?? '', code };
}

function reasonOf(status: number, code: string | undefined, message: string): ReasonCode {
  if (status === 429) return 'rate_limited';
  if (status >= 500 || status === 408 || status < 300) return 'provider_unavailable';
  if (code === 'ApprovalRequired') return 'provider_approval_required';
  if (
    /not applicable to target tenant|not licensed|\b(no|valid|premium) [\w ]{0,80}licen[sc]e/i.test(
      message,
    )
  ) {
    return 'provider_not_licensed';
  }
  if (status === 401 && code === 'InvalidAuthenticationToken') return 'provider_auth_failed';
  return status === 401 || status === 403 ? 'provider_permission_missing' : 'provider_rejected';
}

export function graphError({ status, headers, body }: GraphReply): ProviderError {
  if (status === undefined) {
    return new ProviderError(
      'provider_unavailable',
      'Graph did not answer, or its answer was cut short.',
    );
  }
  const envelope = objectAt(body, 'error');
  const inner = objectAt(envelope, 'innerError');
  const outer = innermost(textOf(envelope.message) ?? '', textOf(envelope.code));
  const { code } = outer;
  // Conditional Access can give its reason in the inner error alone.
  const message = [...new Set([outer.message, textOf(inner.message)])].filter(Boolean).join(' ');
  const approvalCode = headers['x-msft-approval-code'];
  const reason =
    approvalCode && status >= 400 && status < 500
      ? 'provider_approval_required'
      : reasonOf(status, code, message);
  const retryAfterMs = parseRetryAfter(headers['retry-after']);
  const summary = `Graph answered ${[status, code].filter(Boolean).join(' ')}${message ? ': ' : '.'}`;
  return new ProviderError(reason, (summary + message).slice(0, MAX_MESSAGE_LENGTH), {
    status,
    graphCode: code,
    requestId: textOf(inner['request-id']) ?? headers['request-id'],
    retryAfterMs,
    approvalCode:
      reason === 'provider_approval_required'
        ? (approvalCode ?? /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/i.exec(message)?.[0])
        : undefined,
    endsRun:
      reason === 'provider_auth_failed' ||
      (reason === 'rate_limited' && (retryAfterMs ?? 0) > LONGEST_WAIT_MS),
  });
}
