// Builds the harness around the real Durable engine, and runs the scenarios of tests/engine on it.
import { join } from 'node:path';
import { buildIfStale } from '../bundle.ts';
import { PROJECT_ROOT } from '../bundles.ts';
import { CACHE, check, dotnet, run } from './tools.ts';

await check('The real Durable engine', async () => {
  const artifacts = join(CACHE, 'engine');
  const project = join(PROJECT_ROOT, 'tests/engine/harness');
  await dotnet('build', project, '--configuration', 'Release', '--artifacts-path', artifacts);
  const output = 'node_modules/.cache/tenantops/engine-worker.mjs';
  await buildIfStale({ root: PROJECT_ROOT, entry: 'tests/engine/worker.ts', output });

  const vitest = join(PROJECT_ROOT, 'node_modules/vitest/vitest.mjs');
  await run(process.execPath, [vitest, 'run', ...process.argv.slice(2)], {
    cwd: PROJECT_ROOT,
    stdio: 'inherit',
    env: {
      ...process.env,
      ENGINE_DLL: join(artifacts, 'bin/Harness/release/Harness.dll'),
      ENGINE_WORKER: join(PROJECT_ROOT, output),
    },
  });
});
