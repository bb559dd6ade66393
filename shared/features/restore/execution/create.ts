import { digestOf, textOf } from '../../../core/json.ts';
import { type Pause, pauseFor, watch } from './write-progress.ts';
import type { Finish, Job } from './job.ts';
import { isIdTaken } from '../planning/match.ts';
import { type RestoreProblem, STALE, blocker, warning } from '../planning/problems.ts';

const LOOKING = 'Looking for an object whose create got no answer';

/** Creates the object, or finds the one that a doubtful create made. Undefined once it exists. */
export async function ensureCreated(job: Job): Promise<Finish | Pause | undefined> {
  const { flight, work, type } = job;
  const { target } = job.around;
  const { writes, problems } = job.assess(undefined);
  const [create] = writes;
  if (!create) return { problems };

  const resumed = flight.doubt !== undefined || flight.pause !== undefined;
  const listing = await (resumed ? target.listAgain(type) : target.list(type));
  const [newcomer, another] = job.newcomersIn(listing);
  if (newcomer !== undefined) {
    if (flight.doubt === undefined || another !== undefined) return { problems: [STALE] };
    delete flight.doubt;
    delete flight.approval;
    return adopt(job, newcomer);
  }
  if (flight.doubt !== undefined) {
    const pause = watch(flight, LOOKING, job.patienceMs);
    if (pause) return pause;
    if (flight.sent.includes(digestOf(create))) {
      return {
        problems: [
          blocker(
            'verification_failed',
            'Graph accepted the create, and does not list the object.',
          ),
        ],
      };
    }
    flight.createdTwice = true;
  }
  if (isIdTaken(type, work.item, listing)) return { problems: [STALE] };

  const reply = await job.send(create);
  const id = textOf(type.write?.keepsId ? work.item.content.id : reply?.id);
  if (id !== undefined) return adopt(job, id);
  // A reply without an id is as good as none.
  flight.doubt = digestOf(create);
  return pauseFor(0, LOOKING);
}

async function adopt({ flight, around }: Job, id: string): Promise<undefined> {
  flight.createdId = id;
  await around.record();
  return undefined;
}

/** A create that was given up for lost may have landed after all. A restore deletes nothing. */
export async function lateTwins(job: Job): Promise<RestoreProblem[]> {
  if (!job.flight.createdTwice) return [];
  return job
    .newcomersIn(await job.around.target.listAgain(job.type))
    .map((id) =>
      warning(
        'verification_failed',
        `An earlier try may have made a second object, ${id}. Delete it in the admin center.`,
      ),
    );
}
