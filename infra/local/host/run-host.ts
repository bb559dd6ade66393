import { serve, type Handler } from './http-server.ts';
import { httpTriggers } from './http-triggers.ts';
import { loadApp, type AppFunction } from './load-app.ts';
import { log, logFailure, messageOf } from './log.ts';
import {
  STARTUP_MESSAGE_ID,
  type HostCommand,
  type HostMessage,
  type HostOptions,
  type Redelivery,
} from './protocol.ts';
import { timerTriggers } from './timer-triggers.ts';

export interface DurableBackend {
  /** The binding data from which `df.getClient` makes its client. */
  durableClient: string;
  redelivery?: Redelivery;
}

type StartDurable = (functions: AppFunction[], options: HostOptions) => Promise<DurableBackend>;

/** Makes this process a host that serves the app and obeys the supervisor that forked it. */
export async function runHost(startDurable: StartDurable): Promise<void> {
  // The channel closes however the supervisor ends. Unfinished work resumes at the next start.
  process.once('disconnect', () => process.exit(0)).once('SIGTERM', () => process.exit(0));
  process.on('uncaughtException', (error) => {
    logFailure('host', error);
    process.exit(1);
  });
  const options = JSON.parse(process.argv[2] ?? '') as HostOptions;
  await answer(STARTUP_MESSAGE_ID, () => start(options, startDurable));
}

async function start(options: HostOptions, startDurable: StartDurable): Promise<string> {
  // Listen first: the app's settings name the port, and the app may read them as it loads.
  let setHandler: (handler: Handler) => void = () => {};
  const handler = new Promise<Handler>((resolve) => (setHandler = resolve));
  const origin = await serve(options.port, async (request) => (await handler)(request));
  process.env.TENANTOPS_PORTAL_URL ??= `${origin}/console`;

  const functions = await loadApp(options.appPath);
  const backend = await startDurable(functions, options);
  setHandler(httpTriggers(functions, backend.durableClient));
  const timers = timerTriggers(functions, backend.durableClient);
  if (options.timers) timers.startSchedules();

  process.on('message', (command: HostCommand & { id: number }) => {
    void answer(command.id, async () => {
      if ('fireTimer' in command) await timers.fire(command.fireTimer);
      else backend.redelivery = command.redelivery;
      return origin;
    });
  });
  log('information', 'host', `Serving ${functions.length} functions at ${origin}`);
  return origin;
}

async function answer(id: number, work: () => Promise<string>): Promise<void> {
  const message: HostMessage = await work().then(
    (origin) => ({ id, origin }),
    (error: unknown) => {
      logFailure('host', error);
      return { id, error: messageOf(error) };
    },
  );
  process.send?.(message);
}
