import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { PROJECT_ROOT } from '../../../infra/build/bundles.ts';

const RIGHT = "audit: 'none', handle: () => ({ jsonBody: { name: 'a', tags: [{ id: 1 }] } })";

const WRONG = {
  'a missing field': RIGHT.replace("name: 'a', ", ''),
  'a field of another type': RIGHT.replace("'a'", '1'),
  'an undeclared field': RIGHT.replace("name: 'a'", "name: 'a', secret: 'b'"),
  'an undeclared field in a list': RIGHT.replace('id: 1', "id: 1, secret: 'b'"),
  'an undeclared status': RIGHT.replace('{ jsonBody', '{ status: 201, jsonBody'),
  'an undeclared file': "audit: 'none', handle: () => ({ body: 'a', headers: {} })",
  'no word of the audit trail': RIGHT.replace("audit: 'none', ", ''),
};

it('a route compiles only if its handler answers as it declares', () => {
  const folder = mkdtempSync(join(PROJECT_ROOT, 'node_modules/.cache/tenantops/route-types-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const cases = Object.entries({ right: RIGHT, ...WRONG });
  const lines = [
    `import * as z from 'zod'; import { route } from ${JSON.stringify(join(PROJECT_ROOT, 'functions/http/kit/route.ts'))};`,
    'const reply = z.object({ name: z.string(), tags: z.array(z.object({ id: z.int() })) });',
    ...cases.map(
      ([, rest]) =>
        `route({ name: 'a', method: 'GET', path: '/a', summary: 'A', access: 'reader', replies: { 200: reply }, ${rest} });`,
    ),
  ];
  writeFileSync(join(folder, 'routes.ts'), lines.join('\n'));
  const config = {
    extends: join(PROJECT_ROOT, 'tsconfig.json'),
    files: ['routes.ts'],
    include: [],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(PROJECT_ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout } = spawnSync(process.execPath, [tsc, '-p', folder], { encoding: 'utf8' });
  const refused = cases.filter((_case, index) => stdout.includes(`routes.ts(${index + 3},`));
  expect(refused.map(([name]) => name)).toEqual(Object.keys(WRONG));
});
