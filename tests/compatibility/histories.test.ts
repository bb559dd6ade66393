// An orchestration in flight during an upgrade is replayed by the new code. If this test fails,
// the change would break those runs: register the new orchestrator under a new name instead.
import { beforeAll, describe, expect, test } from 'vitest';
import { bundlePath } from '../../infra/local/bundle-path.ts';
import { jsonTextOf, loadApp, type AppFunction } from '../../infra/local/host/load-app.ts';
import { readFixtures } from './fixtures.ts';

let functions: AppFunction[];
beforeAll(async () => {
  functions = await loadApp(bundlePath('app'));
});

describe.each(readFixtures('histories'))('%s', (_file, histories: any[]) => {
  test.each(histories)('$trigger.instanceId replays to the same actions', async (recorded) => {
    const orchestrator = functions.find(({ name }) => name === recorded.name)!;
    const reply = await orchestrator.invoke({ string: JSON.stringify(recorded.trigger) });
    expect(JSON.parse(jsonTextOf(reply))).toEqual(recorded.decision);

    const activities = recorded.decision.actions
      .flat()
      .flatMap((each: any) => each.functionName ?? []);
    expect(functions.map(({ name }) => name)).toEqual(expect.arrayContaining(activities));
  });
});
