import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { PROJECT_ROOT } from './bundles.ts';

/** Writes what Azure runs twice: as the folder `target`, for azd, and as `target`.zip. */
export async function writeAzurePackage(appBundle: string, target: string): Promise<string> {
  const project = await readFile(join(PROJECT_ROOT, 'package.json'), 'utf8');
  const { name, version } = JSON.parse(project) as Record<string, string>;
  const files = {
    // The console's files and every dependency are inside the bundle.
    'app.mjs': await readFile(appBundle),
    'host.json': await readFile(join(PROJECT_ROOT, 'host.json')),
    'package.json': Buffer.from(JSON.stringify({ name, version, type: 'module', main: 'app.mjs' })),
  };
  await rm(target, { recursive: true, force: true });
  await mkdir(target, { recursive: true });
  for (const [file, content] of Object.entries(files)) await writeFile(join(target, file), content);
  await writeFile(`${target}.zip`, zipSync(files));
  return `${target}.zip`;
}
