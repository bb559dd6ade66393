import { type ProviderError, isCallFailure } from '../../microsoft/provider-error.ts';
import { type Approval, approvalStatus, nextPollMs } from './approval.ts';
import { converge } from './converge.ts';
import { ensureCreated } from './create.ts';
import { type Pause, pauseFor } from './flight.ts';
import type { Finish, Job } from './job.ts';
import { blocker, providerProblem } from './problems.ts';
import { stateOf } from './target.ts';

const MAX_SETBACKS = 5;

function approvalPause(approval: Approval, { around }: Job): Pause {
  const reason = `Multi Admin Approval: an Intune approver has to decide on request ${approval.code}`;
  return pauseFor(nextPollMs(approval, around.approvalPollMs), reason);
}

async function awaitApproval(job: Job): Promise<Pause | undefined> {
  const { flight } = job;
  if (!flight.approval) return undefined;
  const status = await approvalStatus(flight.approval, job.around.lookup);
  if (status === 'waiting') return approvalPause(flight.approval, job);
  if (status === 'completed') {
    flight.doubt = flight.approval.write;
    flight.expected = null;
    delete flight.approval;
  }
  return undefined;
}

/** Approval can take days, in which someone else may change the object. */
async function stateToKeep(job: Job): Promise<string | null | undefined> {
  if (job.flight.sent.length === 0 && job.flight.setbacks === 0) return undefined;
  const live = job.work.match && (await job.read().catch(() => undefined));
  return live ? stateOf(live) : null;
}

async function afterFailure(job: Job, error: ProviderError): Promise<Finish | Pause> {
  const { reason, message, details } = error;
  const { flight } = job;
  if (flight.approval && flight.approval.code === details.approvalCode) {
    flight.expected = await stateToKeep(job);
    return approvalPause(flight.approval, job);
  }
  // A new object can be listed before its parts can be read or written.
  const isEarly =
    flight.createdId !== undefined &&
    reason === 'provider_rejected' &&
    (details.status ?? 404) === 404;
  const mayPass = isEarly || reason === 'provider_unavailable' || reason === 'rate_limited';
  if (mayPass && ++flight.setbacks <= MAX_SETBACKS) {
    return pauseFor(
      (job.around.settleMs / 60) * 2 ** flight.setbacks,
      `Trying again after: ${message}`,
    );
  }
  const problem = providerProblem(error, job.type.permissions.write);
  const doubt = blocker(reason, 'The last write got no answer, and may have been carried out.');
  return { problems: flight.doubt ? [problem, doubt] : [problem] };
}

/** Brings one object nearer to its backup. It starts from what Graph shows, so it can resume. */
export async function advance(job: Job): Promise<Finish | Pause> {
  try {
    const waiting = await awaitApproval(job);
    if (waiting) return waiting;
    await job.recheckAudience();
    const exists = job.work.match !== undefined || job.flight.createdId !== undefined;
    return (exists ? undefined : await ensureCreated(job)) ?? (await converge(job));
  } catch (error) {
    if (!isCallFailure(error)) throw error;
    return afterFailure(job, error);
  }
}
