import type { InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import type { Orchestrations } from '../../shared/runs/run.ts';
import { RUN_ORCHESTRATOR } from './names.ts';

const ENDED = ['Completed', 'Failed', 'Terminated', 'Canceled'];

/** The function must have `df.input.durableClient()` among its extra inputs. */
export function orchestrationsOf(context: InvocationContext): Orchestrations {
  return {
    async start({ workspace, id }) {
      await df
        .getClient(context)
        .startNew(RUN_ORCHESTRATOR, { instanceId: id, input: { workspace, id } });
    },
    async stateOf(runId) {
      try {
        const { runtimeStatus } = await df.getClient(context).getStatus(runId);
        return ENDED.includes(runtimeStatus) ? 'ended' : 'live';
      } catch (error) {
        // The client gives the status only in the error's text.
        if (error instanceof Error && error.message.includes('HTTP 404')) return 'absent';
        throw error;
      }
    },
    async purge(runId) {
      await df.getClient(context).purgeInstanceHistory(runId);
    },
  };
}
