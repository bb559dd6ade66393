// The embedded host is for trying, developing and testing. Production is Azure's own host.
import { serveDurableClient } from './durable/client-endpoint.ts';
import { Engine } from './durable/engine.ts';
import { InstanceStore } from './durable/instance-store.ts';
import { runHost } from './run-host.ts';

await runHost(async (functions, options) => {
  const engine = new Engine(functions, new InstanceStore(process.env.AzureWebJobsStorage ?? ''));
  engine.redelivery = options.redelivery;
  engine.durableClient = await serveDurableClient(engine);
  await engine.resume();
  return engine;
});
