import { defineConfig } from 'vitest/config';

// Vitest needs Map.groupBy to print a failure, and Node 20 lacks it. Tests and the product run in
// other processes, which do not get this.
function groupBy<T>(items: T[], keyOf: (item: T) => unknown): Map<unknown, T[]> {
  const groups = new Map<unknown, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}
if (!('groupBy' in Map)) Object.assign(Map, { groupBy });

// `npm run test:engine` builds the .NET harness and sets ENGINE_DLL. With RECORD=1 it writes this
// version's compatibility fixtures instead.
const engineKind = process.env.RECORD ? 'record' : 'engine';
const kind = process.env.ENGINE_DLL ? engineKind : 'test';

export default defineConfig({
  test: {
    include: [`tests/**/*.${kind}.ts`],
    // Built bundles are loaded as they are, which is also much quicker.
    server: { deps: { external: [/\.mjs$/] } },
    globalSetup: ['tests/support/global-setup.ts'],
    reporters: ['default', './tests/support/summary-reporter.ts'],
    // Generous, because end-to-end tests start real processes. No test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
