/**
 * The built console: each file's path, and its gzipped bytes in base64. The build puts them here
 * (see `infra/build/console.ts`), so this is empty wherever the source runs unbundled.
 */
export const builtFiles: ReadonlyMap<string, string> = new Map();
