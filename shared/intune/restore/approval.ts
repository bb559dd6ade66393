import { type JsonObject, textOf } from '../../json.ts';
import type { GraphReader } from '../../microsoft/graph.ts';
import { ProviderError, isCallFailure } from '../../microsoft/provider-error.ts';
import type { Flight } from './flight.ts';

export type Approval = NonNullable<Flight['approval']>;

type Lister = Pick<GraphReader, 'list'>;

const LAPSES_AFTER_MS = 3 * 24 * 3_600_000;

/** Intune ignores the justification where Multi Admin Approval is off. */
export function approvalHeaders(
  justification: string,
  code: string | undefined,
): Record<string, string> {
  return code === undefined
    ? { 'x-msft-approval-justification': Buffer.from(justification).toString('base64') }
    : { 'x-msft-approval-code': code };
}

/** Microsoft documents the code as the request's `requestId`, and tenants give it as its `id`. */
async function findRequest(code: string, graph: Lister): Promise<JsonObject | undefined> {
  return (await graph.list('deviceManagement/operationApprovalRequests')).find(
    ({ id, requestId }) =>
      [id, requestId].some((one) => textOf(one)?.toLowerCase() === code.toLowerCase()),
  );
}

function denied({ code }: Approval, what: string): ProviderError {
  return new ProviderError('provider_approval_required', `Approval request ${code} ${what}.`);
}

/** `completed` means that the write has been made. Throws if it never will be approved. */
export async function approvalStatus(
  approval: Approval,
  graph: Lister,
): Promise<'waiting' | 'approved' | 'completed'> {
  const request = await findRequest(approval.code, graph).catch((error: unknown) => {
    if (!isCallFailure(error)) throw error;
    if (error.reason === 'provider_unavailable' || error.reason === 'rate_limited')
      return undefined;
    throw denied(approval, `holds the change and cannot be read: ${error.message}`);
  });
  const status = textOf(request?.status);
  if (status === 'approved' || status === 'completed') return status;
  if (status === 'rejected' || status === 'cancelled') throw denied(approval, `was ${status}`);
  const lapsesAt =
    Date.parse(textOf(request?.expirationDateTime) ?? '') || approval.since + LAPSES_AFTER_MS;
  if (status === 'expired' || Date.now() > lapsesAt) throw denied(approval, 'has expired');
  return 'waiting';
}

/** Soon at first, for an approver who stands by, and then ever more seldom. */
export function nextPollMs({ since }: Approval, pollMs: number): number {
  return Math.min(Math.max((Date.now() - since) / 4, Math.min(1000, pollMs)), pollMs * 10);
}
