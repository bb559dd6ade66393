import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { mkdir, readFile, rename, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { builtConsole } from './console.ts';
import { builtOperationCommands } from './operation-commands.ts';

export interface Bundle {
  /** The project folder. `entry` and `output` are relative to it. */
  root: string;
  entry: string;
  output: string;
}

// Bundled CommonJS packages call `require`, which an ES module lacks.
const REQUIRE_BANNER =
  "import { createRequire as __createRequire } from 'node:module';" +
  'const require = __createRequire(import.meta.url);';

/** `import text from './page.html?raw'`, which Vitest understands too. */
const rawText: Plugin = {
  name: 'raw-text',
  setup(plugin) {
    plugin.onLoad({ filter: /./ }, async ({ path, suffix }) =>
      suffix === '?raw' ? { contents: await readFile(path), loader: 'text' } : undefined,
    );
  },
};

/** Builds the bundle unless it is newer than all its sources. Says whether it built. */
export async function buildIfStale(bundle: Bundle): Promise<boolean> {
  if (isFresh(bundle)) return false;
  const startedAt = new Date();
  const result = await build({
    absWorkingDir: bundle.root,
    entryPoints: [bundle.entry],
    outfile: bundle.output,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    external: ['@azure/functions-core'],
    banner: { js: REQUIRE_BANNER },
    plugins: [rawText, builtConsole, builtOperationCommands],
    // Parsing is most of a cold start. Names are kept, so that stacks stay readable.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  const sources = Object.keys(result.metafile.inputs)
    .filter((path) => !path.includes('node_modules/') && !path.startsWith('('))
    .map((path) => path.replace(/\?raw$/, ''));
  await replaceFile(sourceListPath(bundle), JSON.stringify(sources), startedAt);
  // Dated at the start, so that a source saved during the build counts as newer.
  for (const file of result.outputFiles)
    await replaceFile(file.path, asAscii(file.text), startedAt);
  return true;
}

/**
 * One wide character makes Node hold the whole source in two bytes a character. esbuild leaves
 * them only in regular expressions and licence comments, where an escape means the same.
 */
function asAscii(code: string): string {
  const escaped = (unit: string): string =>
    `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return code.replaceAll(/[\u0080-\uffff]/g, escaped);
}

function sourceListPath({ root, output }: Bundle): string {
  return join(root, 'node_modules/.cache/tenantops', `${basename(output)}.sources.json`);
}

/** The project's own files that the last build read. */
export function sourcesOf(bundle: Bundle): string[] {
  return JSON.parse(readFileSync(sourceListPath(bundle), 'utf8')) as string[];
}

function isFresh(bundle: Bundle): boolean {
  const built = statSync(join(bundle.root, bundle.output), { throwIfNoEntry: false });
  if (!built || !existsSync(sourceListPath(bundle))) return false;
  const toolchain = ['package-lock.json', 'infra/build/bundle.ts'].filter((path) =>
    existsSync(join(bundle.root, path)),
  );
  return [...sourcesOf(bundle), ...toolchain].every((path) => {
    const source = statSync(resolve(bundle.root, path), { throwIfNoEntry: false });
    return source !== undefined && source.ctimeMs < built.mtimeMs;
  });
}

/** A reader, or another build, sees the old file or the new one and never a part. */
async function replaceFile(path: string, content: string, date: Date): Promise<void> {
  const temporary = `${path}.${randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  await writeFile(temporary, content, { mode: 0o755 });
  await utimes(temporary, date, date);
  await rename(temporary, path);
}
