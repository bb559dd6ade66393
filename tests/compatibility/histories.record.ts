import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { buildIfStale } from '../../infra/build/bundle.ts';
import { PROJECT_ROOT } from '../../infra/build/bundles.ts';
import { onRealEngine } from '../engine/options.ts';
import { TestApp } from '../support/app.ts';
import { writeFixture } from './fixtures.ts';

const more = (waitMs: number) => ({ status: 'more', waitMs });
const faulted = { status: 'faulted' };

const SCRIPTS = {
  'done-at-once': [],
  'waits-and-recovers': [more(0), more(500), faulted, 'throw', more(0)],
  'continues-as-new': [...Array(24).fill(more(0)), faulted, more(0)],
  abandoned: Array(10).fill(faulted),
};
/** One for each script, and one more after continueAsNew. */
const HISTORY_COUNT = 5;
const TIMEOUT_MS = 400_000;

test('records histories from the real Durable engine', { timeout: TIMEOUT_MS }, async () => {
  const output = 'node_modules/.cache/tenantops/scripted-app.mjs';
  await buildIfStale({ root: PROJECT_ROOT, entry: 'tests/compatibility/scripted-app.ts', output });
  const app = await new TestApp().start({ ...onRealEngine(), appPath: join(PROJECT_ROOT, output) });
  onTestFinished(() => app.stop());
  for (const [id, script] of Object.entries(SCRIPTS)) {
    await fetch(`${app.runtime.origin}/start`, {
      method: 'POST',
      body: JSON.stringify({ id, script }),
    });
  }

  // A failure's details are a stack trace with this machine's paths.
  const tidy = (key: string, value: unknown) => (key === 'Details' ? '' : value);
  const histories = () =>
    [...app.runtime.log().matchAll(/\[(\w+)\] History (.*)\n/g)].map(([, name, json]) => ({
      name,
      ...JSON.parse(json!, tidy),
    }));
  await expect.poll(histories, { timeout: TIMEOUT_MS, interval: 1000 }).toHaveLength(HISTORY_COUNT);
  writeFixture('histories', histories());
});
