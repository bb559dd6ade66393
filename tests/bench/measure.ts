import { readFileSync } from 'node:fs';
import { TestApp } from '../support/app.ts';

export interface Figure {
  work: string;
  measured: string;
  target?: string;
  met?: boolean;
}

/** A new host with production settings, so that its peak memory is this work's alone. */
export async function withApp<T>(work: (app: TestApp) => Promise<T>) {
  const app = new TestApp();
  for (const name of Object.keys(app.settings)) delete app.settings[name];
  try {
    return await work(await app.start());
  } finally {
    await app.stop();
  }
}

export async function timed<T>(work: () => Promise<T>) {
  const began = performance.now();
  const value = await work();
  return { value, ms: performance.now() - began };
}

export function percentile(values: number[], share: number) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]!;
}

export const median = (values: number[]) => percentile(values, 0.5);
export const seconds = (ms: number) => `${(ms / 1000).toFixed(2)} s`;

/** The highest resident size that the host has had. Linux only. */
export function peakMegabytes({ runtime }: TestApp) {
  const status = readFileSync(`/proc/${runtime.hostPid}/status`, 'utf8');
  return Math.round((Number(/VmHWM:\s*(\d+)/.exec(status)![1]) * 1024) / 1e6);
}

/** From the POST to the reply that shows the run completed. It must have succeeded. */
export async function timedRun(app: TestApp, T: string, type: string, parameters?: object) {
  const { value: run, ms } = await timed(async () => {
    let latest = await app.api.ok(
      'POST',
      `${T}/operations`,
      { type, parameters },
      { prefer: 'wait=180' },
    );
    if (latest.status !== 'completed') latest = await app.api.finished(latest);
    return latest;
  });
  if (run.outcome !== 'succeeded') throw new Error(`${type} ended ${run.outcome}: ${run.message}`);
  return { run, ms };
}
