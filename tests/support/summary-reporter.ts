import type { Reporter, TestModule } from 'vitest/node';

/** Ends the output with one plain line of totals. */
export default class SummaryReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[], unhandledErrors: readonly unknown[]) {
    const totals = { passed: 0, failed: unhandledErrors.length, skipped: 0 };
    for (const module of modules) {
      const states = [...module.children.allTests()].map((test) => test.result().state);
      for (const state of states) totals[state === 'pending' ? 'skipped' : state]++;
      // A file that did not load, or whose hook threw, has no failed test to show for it.
      if (module.state() === 'failed' && !states.includes('failed')) totals.failed++;
    }
    console.log(`${totals.passed} passed, ${totals.failed} failed, ${totals.skipped} skipped`);
  }
}
