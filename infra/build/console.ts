import { readFile } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build, type Plugin } from 'esbuild';

const PAGE = 'index.html';
const ENTRIES = ['main.tsx', 'styles/console.css', 'icon.svg'];

interface Site {
  readonly files: Map<string, Uint8Array | string>;
  readonly sources: readonly string[];
}

/** Bundles the browser code. A file's name holds its hash, and the page is pointed at those names. */
async function buildSite(folder: string): Promise<Site> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: folder,
    entryPoints: ENTRIES,
    outdir: 'assets',
    entryNames: '[name]-[hash]',
    loader: { '.svg': 'copy' },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox121', 'safari17.5'],
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  const files: Site['files'] = new Map(
    outputFiles.map(({ path, contents }) => [
      relative(folder, path).replaceAll('\\', '/'),
      contents,
    ]),
  );
  let page = await readFile(join(folder, PAGE), 'utf8');
  for (const [name, { entryPoint, inputs }] of Object.entries(metafile.outputs)) {
    page = page.replace(`"./${entryPoint ?? Object.keys(inputs)[0]}"`, `"/console/${name}"`);
  }
  const own = Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/'));
  return {
    files: files.set(PAGE, page),
    sources: [PAGE, ...own].map((path) => resolve(folder, path)),
  };
}

/** Fills `functions/console/built-files.ts` with the built console, so that the app is one file. */
export const builtConsole: Plugin = {
  name: 'built-console',
  setup(plugin) {
    plugin.onLoad({ filter: /functions[\\/]console[\\/]built-files\.ts$/ }, async ({ path }) => {
      const { files, sources } = await buildSite(join(dirname(path), 'web'));
      const packed = [...files].map(([name, bytes]) => [name, gzipSync(bytes).toString('base64')]);
      // These imports add nothing to the bundle. They make it stale when a source changes.
      const imports = [...sources, fileURLToPath(import.meta.url)].map(
        (source) => `import ${JSON.stringify(`${source}?raw`)};`,
      );
      const table = `export const builtFiles = new Map(${JSON.stringify(packed)});`;
      return { contents: [...imports, table].join('\n') };
    });
  },
};
