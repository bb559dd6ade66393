import { ManagedIdentityCredential } from '@azure/identity';
import { SecretClient } from '@azure/keyvault-secrets';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { useStandIns } from './harness.ts';

const context = useStandIns();
const options = { disableChallengeResourceVerification: true, retryOptions: { maxRetries: 0 } };
let client: SecretClient;

beforeAll(() => {
  vi.stubEnv('IDENTITY_ENDPOINT', context.standIns.identityEndpoint);
  vi.stubEnv('IDENTITY_HEADER', context.standIns.identityHeader);
  client = new SecretClient(context.standIns.vaultUrl, new ManagedIdentityCredential(), options);
});
afterAll(() => void vi.unstubAllEnvs());

it('keeps versions, whatever the case of the name', async () => {
  const first = await client.setSecret('Versions', 'one', { tags: { a: 'b' } });
  await client.setSecret('versions', 'two');
  expect((await client.getSecret('VERSIONS')).value).toBe('two');
  expect(await client.getSecret('versions', { version: first.properties.version })).toMatchObject({
    value: 'one',
    properties: { tags: { a: 'b' } },
  });
  expect(context.standIns.vault.versions('versions').map(({ value }) => value)).toEqual([
    'one',
    'two',
  ]);
});

it('pages the list of versions', async () => {
  for (let index = 0; index < 30; index += 1) await client.setSecret('many', String(index));
  const versions = new Set();
  for await (const { version } of client.listPropertiesOfSecretVersions('many'))
    versions.add(version);
  expect(versions.size).toBe(30);
});

it('refuses to read a disabled version', async () => {
  const { properties } = await client.setSecret('disabled', 'value');
  await client.updateSecretProperties('disabled', properties.version!, { enabled: false });
  await expect(client.getSecret('disabled')).rejects.toMatchObject({
    statusCode: 403,
    details: { error: { innerError: { code: 'SecretDisabled' } } },
  });
});

it('holds a deleted name until it is purged', async () => {
  await client.setSecret('deleted', 'value');
  await (await client.beginDeleteSecret('deleted')).pollUntilDone();
  await expect(client.getSecret('deleted')).rejects.toMatchObject({ code: 'SecretNotFound' });
  await expect(client.setSecret('deleted', 'again')).rejects.toMatchObject({ statusCode: 409 });
  await client.purgeDeletedSecret('deleted');
  expect((await client.setSecret('deleted', 'again')).value).toBe('again');
});

it.each([
  ['under_score', 'value'],
  ['n'.repeat(128), 'value'],
  ['large', 'x'.repeat(25 * 1024 + 1)],
])('refuses a bad name or size (%#)', async (name, value) => {
  await expect(client.setSecret(name, value)).rejects.toMatchObject({ code: 'BadParameter' });
});

it("refuses a token that is not the vault's", async () => {
  const token = await context.standIns.issueApiToken({ oid: 'me' });
  const credential = {
    getToken: async () => ({ token, expiresOnTimestamp: Date.now() + 3_600_000 }),
  };
  await expect(
    new SecretClient(context.standIns.vaultUrl, credential, options).getSecret('any'),
  ).rejects.toMatchObject({ statusCode: 401 });
});

it('throttles writes apart from reads', async () => {
  const { vault } = context.standIns;
  await client.setSecret('limited', 'value');
  vault.limits.writes = 1;
  await expect(client.setSecret('limited', 'more')).rejects.toMatchObject({ statusCode: 429 });
  expect((await client.getSecret('limited')).value).toBe('value');
  vault.limits.writes = 300;
});

it('can be down, and can lose the reply to a write', async () => {
  const { vault } = context.standIns;
  vault.setOutage(true);
  await expect(client.getSecret('any')).rejects.toMatchObject({ statusCode: 503 });
  vault.setOutage(false);
  const remove = vault.intercept(() => ({ drop: true, perform: true }));
  await expect(client.setSecret('lost', 'value')).rejects.toMatchObject({ code: 'ECONNRESET' });
  remove();
  expect(vault.versions('lost')).toHaveLength(1);
});
