import { defineConfig } from 'vitest/config';

// Vitest needs Map.groupBy to print a failure, and Node 20 lacks it. Tests and the product run in
// other processes, which do not get this.
function groupBy<T>(items: T[], keyOf: (item: T) => unknown): Map<unknown, T[]> {
  const groups = new Map<unknown, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
if (!('groupBy' in Map)) Object.assign(Map, { groupBy });

export default defineConfig({
  test: {
    // `npm run test:engine` builds the .NET harness and sets ENGINE_DLL.
    include: [process.env.ENGINE_DLL ? 'tests/engine/*.engine.ts' : 'tests/**/*.test.ts'],
    globalSetup: ['tests/support/global-setup.ts'],
    reporters: ['default', './tests/support/summary-reporter.ts'],
    // Generous, because end-to-end tests start real processes. No test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
