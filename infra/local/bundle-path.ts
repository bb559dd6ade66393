import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where a built bundle is: beside this one, or in `dist/` when this file runs as source. */
export function bundlePath(name: 'app' | 'tenantops' | 'local-host' | 'local-azurite'): string {
  const relative = import.meta.url.endsWith('.ts') ? '../../dist' : '.';
  const folder =
    process.env.TENANTOPS_DIST_DIR ?? fileURLToPath(new URL(relative, import.meta.url));
  return join(folder, `${name}.mjs`);
}
