import { type JsonObject, digestOf } from '../../../core/json.ts';
import type { Graph } from '../../../microsoft/graph.ts';
import { explained } from '../../../microsoft/permissions.ts';
import { ProviderError, isCallFailure } from '../../../microsoft/provider-error.ts';
import type { IntuneType } from '../../../intune/registry/index.ts';
import type { Write } from '../../../intune/registry/write-rules.ts';
import { approvalFor, approvalHeaders } from '../../../intune/approval.ts';
import type { Flight } from './write-progress.ts';
import type { SecretValues } from '../planning/secret-values.ts';

export interface Channel {
  readonly graph: Graph;
  /** Shown to an Intune approver. */
  readonly justification: string;
  /** Stores the flight, and throws if this worker may no longer write. */
  readonly record: () => Promise<void>;
}

/**
 * The one place where a restore writes. The write is on record as doubtful before it leaves, so
 * that whoever carries on after a crash or a lost reply looks before sending it again.
 */
export async function send(
  write: Write,
  object: {
    readonly type: IntuneType;
    readonly name: string;
    readonly flight: Flight;
    readonly secrets: SecretValues;
  },
  channel: Channel,
): Promise<JsonObject | undefined> {
  const { type, name, flight, secrets } = object;
  const digest = digestOf(write);
  const code = flight.approval?.write === digest ? flight.approval.code : undefined;
  const headers = { ...type.headers, ...approvalHeaders(channel.justification, digest, code) };
  const body = write.body === undefined ? undefined : secrets.reveal(write.body);
  flight.doubt = digest;
  flight.expected = null;
  delete flight.watching;
  await channel.record();
  try {
    const reply = await channel.graph.write(write.method, write.path, body, { headers });
    flight.sent.push(digest);
    delete flight.doubt;
    delete flight.approval;
    return reply;
  } catch (error) {
    if (!(error instanceof ProviderError)) throw error;
    if (!error.details.unsure) delete flight.doubt;
    const approval =
      isCallFailure(error) && code === undefined
        ? await approvalFor(error, { digest, path: write.path, name }, channel.graph)
        : undefined;
    if (approval) flight.approval = approval;
    else if (error.reason === 'provider_approval_required') delete flight.approval;
    const details = { ...error.details, ...(approval && { approvalCode: approval.code }) };
    const failure = new ProviderError(error.reason, secrets.redact(error.message), details);
    const cause = type.write?.causeOf?.(details.status ?? 0, write);
    if (error.reason === 'provider_permission_missing')
      throw explained(failure, type.permissions.write, cause);
    throw cause
      ? new ProviderError(failure.reason, `${cause} ${failure.message}`, details)
      : failure;
  }
}
