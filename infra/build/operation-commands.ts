import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Plugin } from 'esbuild';

/** Replaces `infra/cli/operation-commands.ts` with the list that it works out. */
export const builtOperationCommands: Plugin = {
  name: 'operation-commands',
  setup(plugin) {
    plugin.onLoad({ filter: /infra[\\/]cli[\\/]operation-commands\.ts$/ }, async ({ path }) => {
      const { operationCommands } = await import('../cli/operation-commands.ts');
      const shared = join(path, '../../../shared');
      const sources = (await readdir(shared, { recursive: true })).filter((name) =>
        name.endsWith('.ts'),
      );
      // These imports add nothing to the bundle. They make it stale when a registration changes.
      const imports = sources.map(
        (name) => `import ${JSON.stringify(`${join(shared, name)}?raw`)};`,
      );
      const list = `export const operationCommands = ${JSON.stringify(operationCommands)};`;
      return { contents: [...imports, list].join('\n') };
    });
  },
};
