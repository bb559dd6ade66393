// A small Functions app that exercises the embedded host apart from the product.
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { app, type HttpMethod, type HttpRequest } from '@azure/functions';
import * as df from 'durable-functions';

type Handler = (request: HttpRequest, client: df.DurableClient) => unknown;

function route(method: HttpMethod, path: string, handler: Handler) {
  app.http(`${method}-${path.replace(/\W/g, '')}`, {
    route: path,
    methods: [method],
    extraInputs: [df.input.durableClient()],
    handler: async (request, context) => ({
      jsonBody: (await handler(request, df.getClient(context))) ?? {},
    }),
  });
}

route('GET', 'things/{id}', ({ params, query }) => ({ params, query: Object.fromEntries(query) }));
route('PUT', 'things/{id}', async (request) => (await request.arrayBuffer()).byteLength);
route('GET', 'files/{*path}', ({ params }) => params);
route('GET', 'environment', () => process.env);
route('GET', 'throws', () => {
  throw Object.assign(new Error('broken on purpose'), { body: 'marker-secret' });
});
route('POST', 'instances/{id}', async (request, client) =>
  client.startNew('script', { instanceId: request.params.id, input: await request.json() }),
);
route('GET', 'instances/{id}', ({ params }, client) => client.getStatus(params.id!));
route('GET', 'running', (_request, client) =>
  client.getStatusBy({ runtimeStatus: [df.OrchestrationRuntimeStatus.Running] }),
);
route('PUT', 'instances/{id}', ({ params }, client) => client.terminate(params.id!, 'asked'));
route('DELETE', 'instances/{id}', ({ params }, client) => client.purgeInstanceHistory(params.id!));

app.timer('tick', {
  schedule: '0 0 0 1 1 *',
  handler: (timer, context) => context.log(`ticked, past due: ${timer.isPastDue}`),
});

df.app.activity('work', {
  handler: async (step: any) => {
    if (step.record) appendFileSync(step.record, `${step.value}\n`);
    while (step.until && !existsSync(step.until)) await sleep(20);
    if (step.fail) throw new Error(step.fail);
    return { value: step.value };
  },
});

df.app.orchestration('script', function* ({ df: context }) {
  const { steps, results = [] } = context.getInput<any>();
  for (const [index, step] of steps.entries()) {
    if (step.anew) return context.continueAsNew({ steps: steps.slice(index + 1), results });
    if (step.fanOut) yield context.Task.all([context.callActivity('work', {})]);
    else if (step.sleep) {
      const before = context.currentUtcDateTime.getTime();
      yield context.createTimer(new Date(before + step.sleep));
      results.push(context.currentUtcDateTime.getTime() - before >= step.sleep);
    } else {
      try {
        results.push((yield context.callActivity('work', step)).value);
      } catch (error) {
        results.push(`caught ${(error as Error).message.trim()}`);
      }
    }
  }
  return results;
});
