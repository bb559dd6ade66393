// The product's orchestrator over scripted activities, which lead it down each of its paths.
import { app } from '@azure/functions';
import * as df from 'durable-functions';
import { orchestrationsOf } from '../../functions/orchestrations/client.ts';
import { ABANDON_RUN, ADVANCE_RUN } from '../../functions/orchestrations/names.ts';
import '../../functions/orchestrations/operation-run.ts';

const scripts = new Map<string, unknown[]>();

app.post('start', {
  extraInputs: [df.input.durableClient()],
  handler: async (request, context) => {
    const { id, script } = (await request.json()) as any;
    scripts.set(id, script);
    await orchestrationsOf(context).start({ workspace: 'acme', id });
    return {};
  },
});

df.app.activity(ADVANCE_RUN, {
  handler: ({ id }: any) => {
    const result = scripts.get(id)!.shift() ?? { status: 'done' };
    if (result === 'throw') throw new Error('The worker failed.');
    return result;
  },
});

df.app.activity(ABANDON_RUN, { handler: () => {} });
