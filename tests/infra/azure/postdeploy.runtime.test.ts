import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { useApp } from '../../support/app.ts';

const app = useApp();
const EXPORT = 'tests/functions/backfill/fixtures';
const LEGACY = {
  TENANTOPS_LEGACY_DIR: EXPORT,
  TENANTOPS_LEGACY_APP_KEY: readFileSync(`${EXPORT}/sample-app-key.txt`, 'utf8').trim(),
};

function runHook(variables: Record<string, string> = {}) {
  const env = { TENANTOPS_API_URL: app.api.url, TENANTOPS_TOKEN: app.api.token, ...variables };
  const hook = spawn(process.execPath, ['--import', 'tsx', 'infra/azure/hooks/postdeploy.ts'], {
    env,
  });
  onTestFinished(() => void hook.kill());
  let output = '';
  for (const stream of [hook.stdout, hook.stderr]) stream.on('data', (text) => (output += text));
  return { output: () => output, ended: once(hook, 'close').then(([code]) => ({ code, output })) };
}

test('waits for an app that is still starting', async () => {
  await app.runtime.killHost();
  const hook = runHook();
  await expect.poll(hook.output, { timeout: 60_000 }).toContain('Trying again');
  await app.runtime.restartHost();
  expect(await hook.ended).toEqual({ code: 0, output: expect.stringContaining(': succeeded') });
});

test('a failed run fails the deployment', async () => {
  const refuse = app.vault.intercept(({ method, name }) =>
    method === 'PUT' && name !== 'sealing-key' ? { status: 403 } : undefined,
  );
  onTestFinished(refuse);
  const output = expect.stringContaining('The backfill failed (secret_store_unavailable)');
  expect(await runHook(LEGACY).ended).toEqual({ code: 1, output });
});

test('tenants that need a person are printed, and do not fail it', async () => {
  const { code, output } = await runHook(LEGACY).ended;
  expect(output).toMatch(/^default_created +Contoso, Ltd\./m);
  expect(output).toMatch(/^default_required /m);
  expect(output).toContain(': partially_succeeded');
  expect(output).not.toContain(LEGACY.TENANTOPS_LEGACY_APP_KEY);
  expect(code).toBe(0);
});

test.each([
  [{ TENANTOPS_TOKEN: 'wrong' }, 'gave 401'],
  [{ TENANTOPS_LEGACY_DIR: 'docs' }, 'holds no export named tenants'],
])('%j is an error, not a skipped backfill', async (variables, message) => {
  expect(await runHook(variables).ended).toEqual({
    code: 1,
    output: expect.stringContaining(message),
  });
});
