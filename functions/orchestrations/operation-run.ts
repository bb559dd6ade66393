import * as df from 'durable-functions';
import type { Advance } from '../../shared/runs/advance-run.ts';
import type { RunKey } from '../../shared/runs/run.ts';
import { ABANDON_RUN, ADVANCE_RUN, RUN_ORCHESTRATOR } from './names.ts';

/** Replay takes time quadratic in the history's length, so a long run starts a fresh history. */
const TURNS_PER_HISTORY = 25;
const MAX_FAULTS_IN_A_ROW = 10;
const LONGEST_FAULT_WAIT_MS = 60_000;

/**
 * The one orchestrator of every operation. A run's checkpoint is on its row, so a release can
 * change an operation's steps without changing the order of these yields.
 */
function* operationRun(context: df.OrchestrationContext): Generator<df.Task, void, Advance> {
  const key = context.df.getInput<RunKey>();
  let faults = 0;
  for (let turn = 0; turn < TURNS_PER_HISTORY || faults > 0; turn++) {
    let advance: Advance;
    try {
      advance = yield context.df.callActivity(ADVANCE_RUN, key);
    } catch {
      advance = { status: 'faulted' };
    }
    if (advance.status === 'done') return;
    faults = advance.status === 'faulted' ? faults + 1 : 0;
    if (faults === MAX_FAULTS_IN_A_ROW) {
      yield context.df.callActivity(ABANDON_RUN, key);
      return;
    }
    const waitMs =
      advance.status === 'more'
        ? advance.waitMs
        : Math.min(250 * 2 ** faults, LONGEST_FAULT_WAIT_MS);
    if (waitMs > 0) {
      yield context.df.createTimer(new Date(context.df.currentUtcDateTime.getTime() + waitMs));
    }
  }
  context.df.continueAsNew(key);
}

df.app.orchestration(RUN_ORCHESTRATOR, operationRun);
