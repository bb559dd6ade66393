import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { buildIfStale } from '../../../infra/build/bundle.ts';

async function project() {
  const root = mkdtempSync(join(tmpdir(), 'tenantops-build-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  // File times are coarse, so keep each save apart from the builds around it.
  const save = async (name: string, text: string) => {
    await sleep(20);
    writeFileSync(join(root, name), text);
    await sleep(20);
  };
  await save('page.html', 'first');
  await save('main.ts', "import page from './page.html?raw'; console.log(page as string);");
  return {
    save,
    build: () => buildIfStale({ root, entry: 'main.ts', output: 'dist/main.mjs' }),
    run: () => execFileSync(process.execPath, [join(root, 'dist/main.mjs')], { encoding: 'utf8' }),
  };
}

test('builds again only after an imported file changes', async () => {
  const { build, save, run } = await project();
  expect(await build()).toBe(true);
  expect(await build()).toBe(false);
  await save('page.html', 'second');
  expect(await build()).toBe(true);
  expect(run()).toBe('second\n');
});

test('a failed build names the file and keeps the last good bundle', async () => {
  const { build, save, run } = await project();
  await build();
  await save('main.ts', "import './missing.ts';");
  await expect(build()).rejects.toThrow(/main\.ts.*missing\.ts/);
  expect(run()).toBe('first\n');
});
