import { setTimeout as sleep } from 'node:timers/promises';
import type { Run } from './run.ts';
import type { RunStore } from './run-store.ts';

const FIRST_POLL_MS = 100;
const LONGEST_POLL_MS = 1000;

/** The run once it is completed, or as it is when the time is up. */
export async function awaitRun(runs: RunStore, first: Run, forMs: number): Promise<Run> {
  const deadline = Date.now() + forMs;
  // The event fires only if this process completes the run, so polling is still needed.
  const heard = new AbortController();
  const onCompleted = (): void => heard.abort();
  runs.completions.once(first.id, onCompleted);
  try {
    let run = first;
    for (
      let pollMs = FIRST_POLL_MS;
      run.status !== 'completed' && Date.now() < deadline;
      pollMs *= 2
    ) {
      const waitMs = Math.min(pollMs, LONGEST_POLL_MS, deadline - Date.now());
      await sleep(waitMs, undefined, { signal: heard.signal }).catch(
        () => 'It was completed here.',
      );
      run = await runs.get(run);
    }
    return run;
  } finally {
    runs.completions.off(first.id, onCompleted);
  }
}
