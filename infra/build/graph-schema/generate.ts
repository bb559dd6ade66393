/** Writes the sandbox's schema. Run it after adding a collection, or to take newer packages. */
import { execFileSync } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { servedNames } from '../../local/standins/graph/rules/index.ts';
import { PROJECT_ROOT } from '../bundles.ts';
import { prune } from './prune.ts';
import { readPackages } from './read-packages.ts';

const SDK = '@microsoft/msgraph-beta-sdk';
const TYPINGS = '@microsoft/microsoft-graph-types-beta';
/** Fifty megabytes that only this script reads, so they are no dependencies of the project. */
const PACKAGES = [`${SDK}@1.0.0-preview.81`, `${TYPINGS}@0.44.0-preview`];
const OUTPUT = 'infra/local/standins/graph/schema/beta.json';

/** One entry to a line, so that a change shows in review. */
function lines(entries: Readonly<Record<string, unknown>>): string {
  const each = Object.entries(entries).map(([name, value]) => `"${name}":${JSON.stringify(value)}`);
  return `{\n${each.join(',\n')}\n}`;
}

const folder = await mkdtemp(join(tmpdir(), 'graph-schema-'));
try {
  const install = ['install', '--prefix', folder, '--no-save', '--ignore-scripts', ...PACKAGES];
  execFileSync('npm', install, { stdio: 'inherit' });
  const read = async (...path: string[]): Promise<string> =>
    (await readFile(join(folder, 'node_modules', ...path), 'utf8')).replaceAll('\r\n', '\n');
  const model = readPackages(
    await read(SDK, 'models/index.js'),
    await read(TYPINGS, 'microsoft-graph.d.ts'),
  );
  const { types, enums } = prune(model, servedNames());
  const sources = PACKAGES.map((name) => `${name}, © Microsoft Corporation, MIT licence`);
  await writeFile(
    join(PROJECT_ROOT, OUTPUT),
    `{"sources":${JSON.stringify(sources)},\n"types":${lines(types)},\n"enums":${lines(enums)}}\n`,
  );
  console.log(`Wrote ${Object.keys(types).length} types to ${OUTPUT}.`);
} finally {
  await rm(folder, { recursive: true, force: true });
}
