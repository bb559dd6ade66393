import type { JsonObject } from '../core/json.ts';
import type { CallOptions, Graph } from '../microsoft/graph.ts';
import { explained } from '../microsoft/permissions.ts';
import { isCallFailure, ProviderError } from '../microsoft/provider-error.ts';
import { type Approval, approvalFor, approvalHeaders } from './approval.ts';
import type { Write } from './registry/write-rules.ts';

export interface OutgoingWrite extends Pick<Write, 'method' | 'path' | 'body'> {
  readonly options?: CallOptions | undefined;
  /** The name of the object that it writes. */
  readonly name: string;
  /** What tells it from any other write. */
  readonly digest: string;
  /** Shown to an Intune approver. */
  readonly justification: string;
  /** Of the request that has approved it, if one has. */
  readonly approvalCode: string | undefined;
}

/** An `unconfirmed` write may have been carried out. One that is `declined` or `held` was not. */
export type WriteOutcome =
  | { readonly status: 'accepted'; readonly reply: JsonObject | undefined }
  | { readonly status: 'unconfirmed' | 'declined'; readonly error: ProviderError }
  | { readonly status: 'held'; readonly error: ProviderError; readonly approval: Approval };

/** Sends a write that the caller has put in its journal, and says what to put there next. */
export async function sendWrite(graph: Graph, write: OutgoingWrite): Promise<WriteOutcome> {
  const { method, path, body, options, justification, digest, approvalCode } = write;
  const headers = { ...options?.headers, ...approvalHeaders(justification, digest, approvalCode) };
  try {
    return {
      status: 'accepted',
      reply: await graph.write(method, path, body, { ...options, headers }),
    };
  } catch (error) {
    if (!(error instanceof ProviderError)) throw error;
    const status = error.details.unsure ? 'unconfirmed' : 'declined';
    if (approvalCode !== undefined || !isCallFailure(error)) return { status, error };
    // An attempt that got no answer may itself have opened the request that now holds the write.
    return approvalFor(error, write, graph).then(
      (approval): WriteOutcome =>
        approval ? { status: 'held', error, approval } : { status, error },
      (unreadable: unknown): WriteOutcome => {
        if (!(unreadable instanceof ProviderError)) throw unreadable;
        return { status, error: explained(unreadable, ['DeviceManagementRBAC.Read.All']) };
      },
    );
  }
}
