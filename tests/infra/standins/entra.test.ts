import { randomUUID } from 'node:crypto';
import {
  ClientAssertionCredential,
  ClientCertificateCredential,
  ClientSecretCredential,
  ManagedIdentityCredential,
} from '@azure/identity';
import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose';
import { generate } from 'selfsigned';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { HOST_DIRECTORY } from '../../../infra/local/standins/index.ts';
import type { SandboxTenant } from '../../../infra/local/standins/index.ts';
import { requestToken, signIn, useStandIns } from './harness.ts';

const SCOPE = 'https://graph.microsoft.com/.default';
const context = useStandIns();
const options = () => ({
  authorityHost: context.standIns.providerUrl,
  disableInstanceDiscovery: true,
});
const withSecret = ({ entraTenantId, clientId, clientSecret }: SandboxTenant) =>
  new ClientSecretCredential(entraTenantId, clientId, clientSecret, options()).getToken(SCOPE);

afterAll(() => void vi.unstubAllEnvs());

describe('client credentials', () => {
  it('issues a token with the consented roles, and logs the secret used', async () => {
    const { sandbox } = context.standIns;
    const tenant = sandbox.addTenant({ roles: ['Group.Read.All'] });
    const { token } = await withSecret(tenant);
    expect(decodeJwt(token)).toMatchObject({
      tid: tenant.entraTenantId,
      roles: ['Group.Read.All'],
    });
    expect(sandbox.requests.at(-1)).toMatchObject({
      kind: 'token',
      secret: tenant.clientSecret,
      status: 200,
    });
  });

  it('issues a token without roles when nothing is granted', async () => {
    const { token } = await withSecret(context.standIns.sandbox.addTenant({ roles: [] }));
    expect(decodeJwt(token)).not.toHaveProperty('roles');
  });

  it.each<[number, string, (tenant: SandboxTenant) => unknown]>([
    [7000215, 'a revoked secret', (tenant) => tenant.app.revokeSecret(tenant.clientSecret)],
    [
      7000215,
      "the secret's id",
      (tenant) => (tenant.clientSecret = tenant.app.secrets()[0]!.keyId),
    ],
    [7000222, 'an expired secret', (tenant) => tenant.app.expireSecret(tenant.clientSecret)],
    [7000112, 'a disabled app', (tenant) => (tenant.app.enabled = false)],
    [
      7000229,
      'no service principal',
      ({ directory, app }) => context.standIns.sandbox.revokeConsent(directory, app),
    ],
    [
      700016,
      'another directory',
      (tenant) => (tenant.entraTenantId = context.standIns.sandbox.addDirectory().id),
    ],
    [90002, 'an unknown directory', (tenant) => (tenant.entraTenantId = randomUUID())],
  ])('gives AADSTS%i for %s', async (code, _case, spoil) => {
    const tenant = context.standIns.sandbox.addTenant();
    spoil(tenant);
    await expect(withSecret(tenant)).rejects.toThrow(`AADSTS${code}:`);
  });

  it('refuses a scope that is not /.default', async () => {
    const reply = await requestToken(context.standIns, context.standIns.sandbox.addTenant(), {
      scope: 'User.Read',
    });
    expect(reply).toMatchObject({ error: 'invalid_scope', error_codes: [70011] });
  });

  it('takes a certificate only once it is registered', async () => {
    const { entraTenantId, clientId, app } = context.standIns.sandbox.addTenant();
    const pair = await generate([{ name: 'commonName', value: 'app' }], { algorithm: 'sha256' });
    const certificate = pair.private + '\n' + pair.cert;
    const getToken = () =>
      new ClientCertificateCredential(entraTenantId, clientId, { certificate }, options()).getToken(
        SCOPE,
      );
    await expect(getToken()).rejects.toThrow('AADSTS700027');
    app.addCertificate(certificate);
    expect(decodeJwt((await getToken()).token).appid).toBe(clientId);
  });

  it("takes the managed identity's assertion only from an app that trusts it", async () => {
    vi.stubEnv('IDENTITY_ENDPOINT', context.standIns.identityEndpoint);
    vi.stubEnv('IDENTITY_HEADER', context.standIns.identityHeader);
    const identity = new ManagedIdentityCredential();
    const { entraTenantId, clientId, app } = context.standIns.sandbox.addTenant({
      id: HOST_DIRECTORY,
    });
    const getToken = (scope = 'api://AzureADTokenExchange/.default') =>
      new ClientAssertionCredential(
        entraTenantId,
        clientId,
        async () => (await identity.getToken(scope)).token,
        options(),
      ).getToken(SCOPE);
    await expect(getToken()).rejects.toThrow('AADSTS70021:');
    app.federated = true;
    await expect(getToken('https://vault.azure.net/.default')).rejects.toThrow('AADSTS700212');
    expect(decodeJwt((await getToken()).token).appid).toBe(clientId);
  });
});

describe('API tokens', () => {
  it('verify against the published keys until they expire', async () => {
    const { api } = context.standIns;
    const keys = createRemoteJWKSet(new URL(api.jwksUrl));
    const verify = async (expiresInSeconds: number) =>
      jwtVerify(
        await context.standIns.issueApiToken({
          oid: 'me',
          roles: ['Platform.Admin'],
          expiresInSeconds,
        }),
        keys,
        api,
      );
    expect((await verify(60)).payload).toMatchObject({ oid: 'me', roles: ['Platform.Admin'] });
    await expect(verify(-60)).rejects.toThrow('"exp"');
  });

  it('are no good for Graph', async () => {
    const graph = await context.tenant();
    const authorization = `Bearer ${await context.standIns.issueApiToken({ oid: 'me' })}`;
    expect((await graph.call('GET', 'organization', undefined, { authorization })).status).toBe(
      401,
    );
  });
});

describe('passwords through Graph', () => {
  it('adds one that works after its delay, and removes the old one', async () => {
    const graph = await context.tenant();
    const path = `applications(appId='${graph.clientId}')`;
    const [old] = (await graph.get(path)).passwordCredentials;
    expect(old).toMatchObject({ hint: graph.clientSecret.slice(0, 3), secretText: null });
    const add = async () =>
      (await graph.post(`${path}/addPassword`, { passwordCredential: {} })).body.secretText;
    expect(await withSecret({ ...graph, clientSecret: await add() })).toHaveProperty('token');
    graph.app.newPasswordDelayMs = 60_000;
    await expect(withSecret({ ...graph, clientSecret: await add() })).rejects.toThrow(
      'AADSTS7000215',
    );
    expect(await graph.status('POST', `${path}/removePassword`, { keyId: old.keyId })).toBe(204);
    await expect(withSecret(graph)).rejects.toThrow('AADSTS7000215');
  });

  it('finds the application only at home, and lets OwnedBy change only what it owns', async () => {
    const { sandbox } = context.standIns;
    const home = await context.tenant({ roles: ['Application.ReadWrite.OwnedBy'] });
    const other = sandbox.addApp({ homeDirectory: home.directory });
    const addTo = (objectId: string) =>
      home.status('POST', `applications/${objectId}/addPassword`, {});
    expect([await addTo(home.app.objectId), await addTo(other.objectId)]).toEqual([200, 403]);

    const customer = sandbox.addDirectory();
    sandbox.consent(customer, home.app);
    const abroad = await signIn(context.standIns, { ...home, entraTenantId: customer.id });
    expect(await abroad.status('GET', `applications(appId='${home.clientId}')`)).toBe(404);
  });
});
