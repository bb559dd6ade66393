import { Cron } from 'croner';
import { withTrigger, type AppFunction } from './load-app.ts';
import { logFailure } from './log.ts';

const TIMER_INFO = JSON.stringify({ IsPastDue: false, Schedule: {}, ScheduleStatus: null });

export interface TimerTriggers {
  /** Runs the function now, or after its current run: as in Azure, runs never overlap. */
  fire(name: string): Promise<void>;
  startSchedules(): void;
}

export function timerTriggers(functions: AppFunction[], durableClient: string): TimerTriggers {
  const timers = withTrigger(functions, 'timerTrigger');
  const latestRuns = new Map<string, Promise<unknown>>();

  async function fire(name: string): Promise<void> {
    const timer = timers.find((candidate) => candidate.name === name);
    if (!timer) {
      const known = timers.map((candidate) => candidate.name).join(', ');
      throw new Error(`The app has no timer named "${name}". It has: ${known}.`);
    }
    const run = Promise.allSettled([latestRuns.get(name)]).then(() =>
      timer.invoke({ json: TIMER_INFO }, durableClient),
    );
    latestRuns.set(name, run);
    await run;
  }

  function startSchedules(): void {
    for (const { name, trigger } of timers) {
      const run = (): Promise<void> => fire(name).catch((error) => logFailure(name, error));
      new Cron(scheduleOf(trigger.schedule ?? ''), { timezone: 'UTC', protect: true }, run);
      if (trigger.runOnStartup) void run();
    }
  }

  return { fire, startSchedules };
}

/** `%NAME%` stands for an app setting. */
function scheduleOf(expression: string): string {
  return expression.replace(/^%(\w+)%$/, (text, name: string) => process.env[name] ?? text);
}
