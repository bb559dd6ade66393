import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

type Kind = 'histories' | 'stored-data' | 'whole-tenant';

const FOLDER = join(import.meta.dirname, 'fixtures');

/** Each release adds its own file. Those of earlier releases must never be rewritten. */
export function writeFixture(kind: Kind, content: unknown) {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  writeFileSync(join(FOLDER, `${kind}-${version}.json`), `${JSON.stringify(content)}\n`, {
    flag: 'wx',
  });
}

export function readFixtures(kind: Kind): [file: string, content: any][] {
  return readdirSync(FOLDER)
    .filter((file) => file.startsWith(kind))
    .map((file) => [file, JSON.parse(readFileSync(join(FOLDER, file), 'utf8'))]);
}
