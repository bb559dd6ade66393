import { fileURLToPath } from 'node:url';
import type { Bundle } from './bundle.ts';

export const PROJECT_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const BUNDLES: Bundle[] = [
  { entry: 'functions/index.ts', output: 'dist/app.mjs' },
  { entry: 'infra/cli/main.ts', output: 'dist/tenantops.mjs' },
  { entry: 'infra/local/host/main.ts', output: 'dist/local-host.mjs' },
  { entry: 'infra/local/azurite-main.ts', output: 'dist/local-azurite.mjs' },
  { entry: 'infra/live/main.ts', output: 'dist/live-test.mjs' },
  { entry: 'infra/live/host.ts', output: 'dist/live-host.mjs' },
].map((bundle) => ({ root: PROJECT_ROOT, ...bundle }));
