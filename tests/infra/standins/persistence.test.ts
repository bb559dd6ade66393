import { appendFile, cp, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { expect, it, onTestFinished } from 'vitest';
import { createCertificate, startStandIns } from '../../../infra/local/standins/index.ts';
import { signIn, testTls } from './harness.ts';

async function folder() {
  const dir = await mkdtemp(join(tmpdir(), 'standins-'));
  onTestFinished(() => rm(dir, { recursive: true }));
  return dir;
}

async function start(dataDir: string) {
  const standIns = await startStandIns({ tls: await testTls(), dataDir });
  onTestFinished(() => standIns.close());
  return standIns;
}

it('restarts from the files as a crash leaves them, with no secret in plain text', async () => {
  const [dataDir, afterCrash] = [await folder(), await folder()];
  const before = await start(dataDir);
  const tenant = before.sandbox.addTenant();
  tenant.directory.addGroup('Kept');
  tenant.directory.remove('groups', tenant.directory.addGroup('Removed').id);
  tenant.directory.behaviour.pageSize = 7;
  const apiToken = await before.issueApiToken({ oid: 'me' });
  const identity = await fetch(`${before.identityEndpoint}?resource=https://vault.azure.net`, {
    headers: { 'x-identity-header': before.identityHeader },
  });
  const headers = { authorization: `Bearer ${((await identity.json()) as any).access_token}` };
  await fetch(`${before.vaultUrl}/secrets/kept`, {
    method: 'PUT',
    headers,
    body: JSON.stringify({ value: tenant.clientSecret }),
  });

  // Copied while the first is still running, and with half of a further write.
  await cp(dataDir, afterCrash, { recursive: true });
  await appendFile(join(afterCrash, 'standins.journal'), 'aGFsZg');
  const after = await start(afterCrash);

  expect(await (await fetch(`${after.vaultUrl}/secrets/kept`, { headers })).json()).toMatchObject({
    value: tenant.clientSecret,
  });
  expect(await (await signIn(after, tenant)).list('groups')).toMatchObject([
    { displayName: 'Kept' },
  ]);
  expect(after.sandbox.directory(tenant.entraTenantId)!.behaviour.pageSize).toBe(7);
  expect(
    (await jwtVerify(apiToken, createRemoteJWKSet(new URL(after.api.jwksUrl)), after.api)).payload
      .oid,
  ).toBe('me');
  for (const name of await readdir(dataDir)) {
    const content = await readFile(join(dataDir, name), 'latin1');
    const decoded = content
      .split('\n')
      .map((line) => Buffer.from(line, 'base64').toString('latin1'));
    expect([content, ...decoded].join()).not.toContain(tenant.clientSecret);
  }
});

it('refuses a damaged journal and leaves it as it is', async () => {
  const dataDir = await folder();
  await (await start(dataDir)).close();
  const journal = join(dataDir, 'standins.journal');
  const damaged = `damaged\n${await readFile(journal, 'utf8')}`;
  await writeFile(journal, damaged);
  await expect(start(dataDir)).rejects.toThrow('is damaged');
  expect(await readFile(journal, 'utf8')).toBe(damaged);
});

it('reuses a certificate, and replaces a damaged one', async () => {
  const dir = await folder();
  const first = await createCertificate(dir);
  expect(await createCertificate(dir)).toEqual(first);
  await writeFile(first.certFile, 'damaged');
  expect((await createCertificate(dir)).key).not.toBe(first.key);
});
