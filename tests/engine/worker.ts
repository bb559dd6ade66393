// A host like the embedded one, but whose orchestrations run on the real Durable engine.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readBody, serve } from '../../infra/local/host/http-server.ts';
import { jsonTextOf, withTrigger } from '../../infra/local/host/load-app.ts';
import { log, messageOf } from '../../infra/local/host/log.ts';
import { runHost } from '../../infra/local/host/run-host.ts';

await runHost(async (functions) => {
  let announce: (client: string) => void;
  const durableClient = new Promise<string>((resolve) => (announce = resolve));

  const origin = await serve(0, async (request) => {
    const input = (await readBody(request)).toString();
    const target = functions.find(({ name }) => request.url === `/${name}`);
    if (!target) {
      announce(input);
      return { status: 200 };
    }
    if (target.trigger.type === 'activityTrigger')
      log('debug', target.name, `Worker ${process.pid} got ${input}`);
    try {
      const body = jsonTextOf(await target.invoke({ string: input }, await durableClient));
      if (body.includes('"isDone":true')) {
        const ending = { trigger: JSON.parse(input), decision: JSON.parse(body) };
        log('debug', target.name, `History ${JSON.stringify(ending)}`);
      }
      return { status: 200, body };
    } catch (error) {
      return { status: 500, body: messageOf(error) };
    }
  });

  const names = (type: string) => withTrigger(functions, type).map(({ name }) => name);
  const storage = '--extensions:durableTask:storageProvider';
  const engine = spawn(
    'dotnet',
    [
      process.env.ENGINE_DLL!,
      `--worker=${origin}`,
      `--hostJson=${process.env.ENGINE_HOST_JSON}`,
      `--orchestrators=${names('orchestrationTrigger').join()}`,
      `--activities=${names('activityTrigger').join()}`,
      // A dead worker's messages return after five minutes in Azure, too long for a test.
      `${storage}:workItemQueueVisibilityTimeout=00:00:15`,
      `${storage}:controlQueueVisibilityTimeout=00:01:00`,
    ],
    {
      stdio: ['pipe', 'inherit', 'inherit'],
      // The engine tells workers apart by these two names, or else by the machine name.
      env: {
        ...process.env,
        FUNCTIONS_WORKER_RUNTIME: 'node',
        WEBSITE_CURRENT_STAMPNAME: 'local',
        RoleInstanceId: randomUUID(),
      },
    },
  );
  engine.once('exit', (code) => {
    throw new Error(`The Durable engine ended with code ${code}.`);
  });
  return { durableClient: await durableClient };
});
