import { digestOf } from '../../core/json.ts';
import { ReasonedError } from '../../core/reason-codes.ts';
import { approvalStatus, awaitedOf, nextPollMs } from '../../intune/approval.ts';
import { sendWrite } from '../../intune/send-write.ts';
import { explained } from '../../microsoft/permissions.ts';
import { CANCELLED } from '../../runs/end-run.ts';
import type { ProviderStepContext, StepResult } from '../../runs/operation.ts';
import type { Entry, Journal } from './journal.ts';
import type { OnboardingParameters } from './parameters.ts';
import type { Change, Part } from './part.ts';

export type OnboardingContext = ProviderStepContext<OnboardingParameters, null>;

type Pending = Pick<Part, 'object' | 'name'> & { readonly change: Change };

const MAX_SENDS = 3;
/** In units of the retry base: by default, two minutes for a write to show. */
const PATIENCE = 480;
const LOOK_AGAIN_AFTER = 20;

function waiting(ms: number, reason: string): StepResult<null> {
  return { next: null, wait: { ms, reason } };
}

/** Waits for directory replication. Undefined once the write is too old for lag to be the cause. */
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
  const before = journal.entries.get(object);
  const code = before?.status === 'queued' ? undefined : before?.code;
  const sends = (before?.sends ?? 0) + 1;
  if (await context.cancelRequested()) return { end: CANCELLED };
  const note = (entry: Omit<Entry, 'action' | 'since'>): Promise<void> =>
    journal.record(object, { action, ...entry, since: Date.now() });
  await note({ status: 'sent', sends, code });
  const outcome = await sendWrite(graph, {
    ...change,
    name,
    digest: digestOf([method, path, body]),
    justification: `RBAC onboarding by tenantops, run ${run.id}`,
    approvalCode: code,
  });
  if (outcome.status === 'accepted') await note({ status: 'written', sends });
  // The wait for it to show counts from now, however long the call hung.
  if (outcome.status === 'unconfirmed') await note({ status: 'sent', sends, code });
  if (outcome.status === 'held') {
    const { approval } = outcome;
    await note({ status: approval.write ? 'held' : 'queued', sends: 0, code: approval.code });
  }
  if (outcome.status !== 'declined') return { next: null };
  await note({ status: 'declined', sends, code });
  const error = explained(outcome.error, change.permissions);
  // Intune refuses a group that Entra has not told it of yet.
  const isEarly =
    error.reason === 'provider_rejected' && object === 'assignment' && journal.entries.has('group');
  if (!isEarly || sends >= MAX_SENDS) throw error;
  const ms = (services.settings.TENANTOPS_RETRY_BASE_MS * PATIENCE * sends) / 4;
  return waiting(ms, 'Waiting for Intune to learn of the new group.');
}

/** Moves one part on: sends its write, or waits for an earlier one to show or to be approved. */
export async function carryOut(
  context: OnboardingContext,
  journal: Journal,
  pending: Pending,
): Promise<StepResult<null>> {
  const { settings } = context.services;
  const { object } = pending;
  const entry = journal.entries.get(object);
  if ((entry?.status === 'held' || entry?.status === 'queued') && entry.code) {
    const write = entry.status === 'held' ? object : '';
    const approval = { code: entry.code, since: entry.since, write };
    const status = await approvalStatus(approval, context.graph);
    if (status === 'waiting') {
      const reason = `Multi Admin Approval holds the ${object}: ${awaitedOf(approval)}.`;
      return waiting(nextPollMs(approval, settings.TENANTOPS_APPROVAL_POLL_MS), reason);
    }
    if (status === 'completed') {
      await journal.record(object, { ...entry, status: 'written', since: Date.now() });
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
