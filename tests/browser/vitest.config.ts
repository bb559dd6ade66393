import { defineConfig } from 'vitest/config';
import { PROJECT_ROOT } from '../../infra/build/bundles.ts';
import { common, perRun } from '../../vitest.config.ts';
import { findChromium } from './chromium.ts';

if (!findChromium()) {
  console.log('Skipped: no Chromium was found. Install it, or set CHROMIUM_PATH.');
  process.exit(0);
}

export default defineConfig({
  test: {
    ...common,
    ...perRun,
    root: PROJECT_ROOT,
    include: ['tests/browser/*.browser.ts'],
    expect: { poll: { timeout: 30_000 } },
  },
});
