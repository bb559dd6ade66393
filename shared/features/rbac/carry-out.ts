import type { OnboardingParameters } from './parameters.ts';
import type { Change, Part } from './part.ts';
import {
  approvalFor,
  approvalHeaders,
  approvalStatus,
  awaitedOf,
  nextPollMs,
} from '../../intune/approval.ts';
import { digestOf } from '../../core/json.ts';
import { needing } from '../../microsoft/permissions.ts';
import { ProviderError } from '../../microsoft/provider-error.ts';
import { CANCELLED } from '../../runs/end-run.ts';
import { ReasonedError } from '../../core/reason-codes.ts';
import type { ProviderStepContext, StepResult } from '../../runs/operation.ts';
import type { Journal } from './journal.ts';

export type OnboardingContext = ProviderStepContext<OnboardingParameters, null>;

type Pending = Pick<Part, 'object' | 'name'> & { readonly change: Change };

const MAX_SENDS = 3;
/** In units of the retry base: by default, two minutes for a write to show. */
const PATIENCE = 480;
const LOOK_AGAIN_AFTER = 20;

function waiting(ms: number, reason: string): StepResult<null> {
  return { next: null, wait: { ms, reason } };
}

/** A wait for the directory's replicas, unless the write is older than they ever lag. */
export function lookAgain(
  { services }: OnboardingContext,
  ageMs: number,
  what: string,
): StepResult<null> | undefined {
  const base = services.settings.TENANTOPS_RETRY_BASE_MS;
  if (ageMs >= base * PATIENCE) return undefined;
  return waiting(base * LOOK_AGAIN_AFTER, `Waiting for the ${what} to show in the directory.`);
}

async function send(
  context: OnboardingContext,
  journal: Journal,
  { object, name, change }: Pending,
): Promise<StepResult<null>> {
  const { services, run, graph } = context;
  const { action, method, path, body } = change;
  const before = journal.of(object);
  const code = before?.status === 'queued' ? undefined : before?.code;
  const sends = (before?.sends ?? 0) + 1;
  if (await context.cancelRequested()) return { end: CANCELLED };
  await journal.note(object, { action, status: 'sent', sends, code });
  const digest = digestOf([method, path, body]);
  const headers = approvalHeaders(`RBAC onboarding by tenantops, run ${run.id}`, digest, code);
  try {
    await needing(
      change.permissions,
      graph.write(method, path, body, { ...change.options, headers }),
    );
    await journal.note(object, { action, status: 'written', sends });
  } catch (error) {
    if (!(error instanceof ProviderError)) throw error;
    if (error.details.unsure) {
      // The wait for it to show counts from now, however long the call hung.
      await journal.note(object, { action, status: 'sent', sends, code });
      return { next: null };
    }
    const approval = code ? undefined : await approvalFor(error, { digest, path, name }, graph);
    if (approval) {
      const status = approval.write ? 'held' : 'queued';
      await journal.note(object, { action, status, sends: 0, code: approval.code });
      return { next: null };
    }
    await journal.note(object, { action, status: 'declined', sends, code });
    // Intune refuses a group that Entra has not told it of yet.
    const isEarly =
      error.reason === 'provider_rejected' && object === 'assignment' && journal.of('group');
    if (!isEarly || sends >= MAX_SENDS) throw error;
    const ms = (services.settings.TENANTOPS_RETRY_BASE_MS * PATIENCE * sends) / 4;
    return waiting(ms, 'Waiting for Intune to learn of the new group.');
  }
  return { next: null };
}

/** Moves one part on: sends its write, or waits for an earlier one to show or to be approved. */
export async function carryOut(
  context: OnboardingContext,
  journal: Journal,
  pending: Pending,
): Promise<StepResult<null>> {
  const { settings } = context.services;
  const { object } = pending;
  const entry = journal.of(object);
  if ((entry?.status === 'held' || entry?.status === 'queued') && entry.code) {
    const write = entry.status === 'held' ? object : '';
    const approval = { code: entry.code, since: entry.since, write };
    const status = await approvalStatus(approval, context.graph);
    if (status === 'waiting') {
      const reason = `Multi Admin Approval holds the ${object}: ${awaitedOf(approval)}.`;
      return waiting(nextPollMs(approval, settings.TENANTOPS_APPROVAL_POLL_MS), reason);
    }
    if (status === 'completed') {
      await journal.note(object, { ...entry, status: 'written' });
      return { next: null };
    }
  }
  if (entry?.status === 'sent' || entry?.status === 'written') {
    const wait = lookAgain(context, journal.openedAt - entry.since, object);
    if (wait) return wait;
    if (entry.status === 'written') {
      const what = pending.change.differences?.join(', ') ?? 'it is missing';
      throw new ReasonedError(
        'verification_failed',
        `Graph accepted the ${object}, but it does not read back as written: ${what}.`,
      );
    }
    if (entry.sends >= MAX_SENDS) {
      throw new ReasonedError(
        'provider_unavailable',
        `Graph never confirmed the ${object}, and it is not in the directory.`,
      );
    }
  }
  return send(context, journal, pending);
}
