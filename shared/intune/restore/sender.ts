import { type JsonObject, digestOf } from '../../json.ts';
import type { Graph } from '../../microsoft/graph.ts';
import { ProviderError, isCallFailure } from '../../microsoft/provider-error.ts';
import type { IntuneType } from '../registry/index.ts';
import type { Write } from '../registry/write-rules.ts';
import { approvalHeaders } from './approval.ts';
import type { Flight } from './flight.ts';
import type { SecretValues } from './secret-values.ts';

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
  object: { readonly type: IntuneType; readonly flight: Flight; readonly secrets: SecretValues },
  channel: Channel,
): Promise<JsonObject | undefined> {
  const { type, flight, secrets } = object;
  const digest = digestOf(write);
  const code = flight.approval?.write === digest ? flight.approval.code : undefined;
  const headers = { ...type.headers, ...approvalHeaders(channel.justification, code) };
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
    const { approvalCode, unsure } = error.details;
    if (!unsure) delete flight.doubt;
    if (isCallFailure(error) && approvalCode && code === undefined) {
      flight.approval = { code: approvalCode, write: digest, since: Date.now() };
    } else if (error.reason === 'provider_approval_required') {
      delete flight.approval;
    }
    throw new ProviderError(error.reason, secrets.redact(error.message), error.details);
  }
}
