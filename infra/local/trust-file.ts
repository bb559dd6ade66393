import { readFile, writeFile } from 'node:fs/promises';

/** NODE_EXTRA_CA_CERTS names only one file, so this one holds the caller's certificates too. */
export async function writeTrustFile(path: string, certificate: string): Promise<void> {
  const callers = process.env.NODE_EXTRA_CA_CERTS;
  // Node has already warned about a file that it cannot read.
  const inherited = callers ? await readFile(callers, 'utf8').catch(() => '') : '';
  await writeFile(path, `${certificate}\n${inherited}`);
}
