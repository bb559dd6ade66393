import { digestOf } from '../../../core/json.ts';
import {
  type ProviderError,
  hasStatus,
  isCallFailure,
  isPassing,
} from '../../../microsoft/provider-error.ts';
import { holdsGuid } from '../../../intune/registry/reference-kinds.ts';
import { type Approval, approvalStatus, awaitedOf, nextPollMs } from '../../../intune/approval.ts';
import { converge } from './converge.ts';
import { ensureCreated } from './create.ts';
import { type Pause, pauseFor } from './write-progress.ts';
import type { Finish, Job } from './job.ts';
import { withoutBlanks } from '../planning/notes.ts';
import { blocker, providerProblem } from '../planning/problems.ts';
import { REFUSED_PROPERTY } from '../planning/secret-values.ts';
import { stateOf } from '../planning/target.ts';

const MAX_SETBACKS = 5;
/** With the default retry base, the waits add up to two minutes. */
const MAX_SETBACKS_FOR_NEW_DEPENDENCY = 8;
const MAX_LEFT_OUT = 20;

function approvalPause(approval: Approval, { around }: Job): Pause {
  const reason = `Multi Admin Approval: ${awaitedOf(approval)}`;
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
  }
  if (status !== 'approved') delete flight.approval;
  return undefined;
}

/** Approval can take days, in which someone else may change the object. */
async function stateToKeep(job: Job): Promise<string | null | undefined> {
  if (job.flight.sent.length === 0 && job.flight.setbacks === 0) return undefined;
  const live = job.work.match && (await job.read().catch(() => undefined));
  return live ? stateOf(live) : null;
}

/** An older file has properties that Graph has retired since. One that says nothing can go. */
function leavesOutRefused({ flight, work }: Job, { message }: ProviderError): boolean {
  const property = REFUSED_PROPERTY.exec(message)?.slice(1).find(Boolean);
  const { leftOut = [] } = flight;
  if (!property || leftOut.includes(property) || leftOut.length >= MAX_LEFT_OUT) return false;
  if (digestOf(withoutBlanks(work.item, [property])) === digestOf(work.item)) return false;
  flight.leftOut = [...leftOut, property];
  return true;
}

/** How often a write that failed this way is worth sending again. */
function setbacksAllowed({ flight, work, around }: Job, error: ProviderError): number {
  if (isPassing(error)) return MAX_SETBACKS;
  if (error.reason !== 'provider_rejected') return 0;
  // An object can be read back well before the service that checks a reference to it has it.
  const namesDependency =
    /\b1040\b/.test(error.message) ||
    [...around.createdIds].some(
      (id) => id !== flight.createdId && holdsGuid(id) && error.message.includes(id),
    );
  if (namesDependency && hasStatus(error, 400, 404)) return MAX_SETBACKS_FOR_NEW_DEPENDENCY;
  // A new object can be listed before its parts can be read or written.
  const isEarly = flight.createdId !== undefined && (error.details.status ?? 404) === 404;
  // Intune seldom says what it did not find.
  const mayMissDependency = work.after.length > 0 && hasStatus(error, 400, 404);
  return isEarly || mayMissDependency ? MAX_SETBACKS : 0;
}

async function afterFailure(job: Job, error: ProviderError): Promise<Finish | Pause> {
  const { reason, message, details } = error;
  const { flight } = job;
  if (flight.approval && flight.approval.code === details.approvalCode) {
    flight.expected = await stateToKeep(job);
    return approvalPause(flight.approval, job);
  }
  if (leavesOutRefused(job, error)) return advance(job);
  if (flight.setbacks < setbacksAllowed(job, error)) {
    flight.setbacks++;
    return pauseFor(
      (job.around.settleMs / 60) * 2 ** flight.setbacks,
      `Trying again after: ${message}`,
    );
  }
  const problem = providerProblem(error, job.type, 'write');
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
