import { UnsecuredJWT } from 'jose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ALL_PERMISSIONS } from '../../infra/local/standins/index.ts';
import { operations } from '../../shared/app.ts';
import { type TestTenant, useApp } from '../support/app.ts';
import { intercept } from '../support/faults.ts';

const app = useApp();

const check = (tenant: TestTenant) => app.api.run(tenant.T, 'provider.health_check');
const connectionOf = (tenant: TestTenant) => app.api.ok('GET', tenant.C);
const readiness = (run: any, type: string) =>
  run.result.operations.find((one: any) => one.type === type);
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000);
const stepsOf = (holder: any) => holder.next_steps.map(({ key }: any) => key);

function issuing(tenant: TestTenant, access_token: string) {
  const body = { token_type: 'Bearer', expires_in: 3599, access_token };
  intercept(app, tenant, ({ kind }) => (kind === 'token' ? { status: 200, body } : undefined));
}

describe('a health check', () => {
  it('proves access with real calls, writes nothing, and stores the health', async () => {
    const tenant = await app.tenant();
    const run = await check(tenant);
    expect(run).toMatchObject({
      outcome: 'succeeded',
      next_steps: [],
      result: {
        directory: { entra_tenant_id: tenant.entraTenantId, confirmed: true },
        licence: { intune: true },
      },
    });
    expect((await app.api.itemsOf(run)).map(({ type, ready }) => [type, ready])).toEqual(
      operations.filter(({ needsProvider }) => needsProvider).map(({ type }) => [type, true]),
    );
    expect(app.sandbox.counts(tenant.directory)).toMatchObject({ tokens: 1, writes: 0 });
    expect(app.sandbox.counts(tenant.directory).roundTrips).toBeLessThanOrEqual(8);
    expect((await connectionOf(tenant)).health).toMatchObject({
      status: 'healthy',
      run_id: run.id,
    });
  });

  it('shows a revoked secret although its token is still good', async () => {
    const tenant = await app.tenant();
    await check(tenant);
    tenant.app.revokeSecret(tenant.clientSecret);
    expect(await check(tenant)).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_auth_failed',
    });
    expect((await connectionOf(tenant)).health).toMatchObject({
      status: 'unhealthy',
      reason_code: 'provider_auth_failed',
    });
  });

  it('names what each operation lacks, and sees a new grant at once', async () => {
    const tenant = await app.tenant({
      roles: ALL_PERMISSIONS.filter((one) => !one.includes('Scripts')),
    });
    const run = await check(tenant);
    expect(run).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'provider_permission_missing',
      message:
        'The app lacks DeviceManagementScripts.Read.All. It cannot read: Compliance scripts and 4 more.',
    });
    const items = await app.api.itemsOf(run);
    expect(items.find(({ type }) => type === 'backup.create')).toMatchObject({
      ready: false,
      missing_permissions: ['DeviceManagementScripts.Read.All'],
      next_steps: [{ key: 'connection.grant_consent' }],
    });
    expect(readiness(run, 'rbac.onboard').ready).toBe(true);
    expect((await connectionOf(tenant)).health.status).toBe('degraded');
    app.sandbox.consent(tenant.directory, tenant.app);
    expect((await check(tenant)).outcome).toBe('succeeded');
  });

  it('calls an app that may only read healthy, and not ready to write', async () => {
    const run = await check(
      await app.tenant({ roles: ALL_PERMISSIONS.filter((one) => one.includes('.Read.')) }),
    );
    expect(run.outcome).toBe('succeeded');
    expect(readiness(run, 'backup.create').ready).toBe(true);
    expect(readiness(run, 'rbac.onboard').missing_permissions).toEqual([
      'DeviceManagementRBAC.ReadWrite.All',
      'Group.Create',
    ]);
  });

  it('believes a refused call, and asks for no permission that the token has', async () => {
    const tenant = await app.tenant();
    intercept(app, tenant, ({ path }) =>
      path.startsWith('/deviceManagement/role') ? { status: 403 } : undefined,
    );
    const run = await check(tenant);
    expect(run).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'provider_access_denied',
      message: expect.stringMatching(/^Scope tags: The likely cause/),
    });
    expect(readiness(run, 'rbac.onboard')).toMatchObject({
      ready: false,
      missing_permissions: [],
      obstacle: expect.stringContaining('Scope tags'),
    });
  });

  it('fails when nothing was granted, although Entra gives a token', async () => {
    expect(await check(await app.tenant({ roles: [] }))).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_permission_missing',
    });
  });

  it('tells a missing licence from a missing permission', async () => {
    const run = await check(await app.tenant({ licensed: false }));
    expect(run).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_not_licensed',
      result: { licence: { intune: false } },
    });
    const backup = (await app.api.itemsOf(run)).find(({ type }) => type === 'backup.create');
    expect(backup).toMatchObject({ ready: false, missing_permissions: [] });
    expect(stepsOf(backup)).toEqual(['tenant.check_licence']);
  });

  it('calls no operation ready that it could not try while Graph was down', async () => {
    const tenant = await app.tenant();
    intercept(app, tenant, ({ path }) =>
      path.startsWith('/device') ? { status: 503 } : undefined,
    );
    const run = await check(tenant);
    expect(run).toMatchObject({ outcome: 'failed', reason_code: 'provider_unavailable' });
    expect(readiness(run, 'backup.create')).toMatchObject({
      ready: false,
      missing_permissions: [],
    });
  });

  it("leaves the connection's health alone when the vault is out", async () => {
    const tenant = await app.tenant();
    const { id } = await check(tenant);
    onTestFinished(app.vault.intercept(() => ({ status: 403 })));
    expect((await check(tenant)).reason_code).toBe('secret_store_unavailable');
    expect((await connectionOf(tenant)).health).toMatchObject({ status: 'healthy', run_id: id });
  });

  it.each(['the token', 'Graph'])('fails when %s answers for another directory', async (who) => {
    const tenant = await app.tenant();
    const other = crypto.randomUUID();
    if (who === 'the token') issuing(tenant, new UnsecuredJWT({ tid: other }).encode());
    const body = { value: [{ id: other }] };
    intercept(app, tenant, ({ path }) =>
      path === '/organization' ? { status: 200, body } : undefined,
    );
    expect(await check(tenant)).toMatchObject({
      outcome: 'failed',
      reason_code: 'tenant_target_mismatch',
      message: expect.stringContaining(other),
    });
  });

  it.each([
    [7000215, 'provider_auth_failed'],
    [7000222, 'provider_credential_expired'],
    [1000502, 'provider_credential_expired'],
    [700027, 'provider_auth_failed'],
    [70021, 'provider_auth_failed'],
    [700211, 'provider_auth_failed'],
    [700212, 'provider_auth_failed'],
    [700213, 'provider_auth_failed'],
    [7000112, 'provider_auth_failed'],
    [53003, 'provider_auth_failed'],
    [700016, 'provider_consent_missing'],
    [65001, 'provider_consent_missing'],
    [7000229, 'provider_consent_missing'],
    [90002, 'provider_tenant_not_found'],
    [900021, 'provider_tenant_not_found'],
    [900023, 'provider_tenant_not_found'],
    [5000224, 'provider_tenant_not_found'],
    [90024, 'provider_unavailable'],
    [90033, 'provider_unavailable'],
    [90055, 'rate_limited'],
    [70011, 'provider_auth_failed'],
  ])('reports AADSTS%i as %s', async (code, reason_code) => {
    const tenant = await app.tenant();
    const error_description = `AADSTS${code}: It quotes ${tenant.clientSecret}.`;
    intercept(app, tenant, () => ({
      status: 400,
      body: { error: 'invalid_request', error_description, error_codes: [code] },
    }));
    const run = await check(tenant);
    expect(run).toMatchObject({
      outcome: 'failed',
      reason_code,
      message: expect.stringContaining(`AADSTS${code}`),
    });
    expect(run.message).not.toContain(tenant.clientSecret);
    expect(run.next_steps).not.toEqual([]);
  });
});

describe('expiry', () => {
  async function expiringIn(days: number, roles?: string[], expires_at?: Date) {
    const tenant = await app.tenant({ roles });
    const expiresAt = inDays(days);
    const { value } = tenant.app.addSecret({ expiresAt });
    await app.api.ok('PUT', `${tenant.C}/credential`, {
      ...tenant.credential,
      client_secret: value,
      expires_at,
    });
    return { ...tenant, value, expires_at: expiresAt.toISOString() };
  }

  it.each([
    [30.1, false],
    [29.9, true],
  ])('in %d days is read from Entra, over the date that was typed in', async (days, expiring) => {
    const tenant = await expiringIn(days, undefined, inDays(400));
    const run = await check(tenant);
    expect(run.outcome).toBe('succeeded');
    expect(run.result.credential).toEqual({ expires_at: tenant.expires_at, expiring });
    const warning = `The credential's expiry date is ${tenant.expires_at.slice(0, 10)}. Renew it.`;
    expect(run.message).toBe(expiring ? warning : null);
    expect(stepsOf(run)).toEqual(
      expiring ? ['connection.rotate_credential', 'connection.set_credential'] : [],
    );
    expect(await connectionOf(tenant)).toMatchObject({
      credential: { expires_at: tenant.expires_at },
      credential_expiring: expiring,
    });
  });

  it('is the typed date where the app may not read its registration', async () => {
    const typed = inDays(5);
    const roles = ALL_PERMISSIONS.filter((one) => !/^(Application|Directory|CloudPC)\./.test(one));
    const run = await check(await expiringIn(300, roles, typed));
    expect(run.result.credential).toEqual({ expires_at: typed.toISOString(), expiring: true });
    expect(run.message).toMatch(/lacks CloudPC.*expiry date/);
    expect(stepsOf(run)).toEqual([
      'connection.grant_consent',
      'connection.check_health',
      'connection.set_credential',
    ]);
  });

  it('is not guessed between passwords with one hint, unless the other has expired', async () => {
    const tenant = await expiringIn(300);
    const twin = tenant.app.addSecret({
      value: `${tenant.value.slice(0, 3)}-twin`,
      expiresAt: inDays(2),
    });
    expect((await check(tenant)).result.credential).toEqual({ expires_at: null, expiring: false });
    tenant.app.expireSecret(twin.keyId);
    expect((await check(tenant)).result.credential.expires_at).toBe(tenant.expires_at);
  });

  it('is still flagged when it has passed and blocks the check', async () => {
    const run = await check(await expiringIn(300, undefined, inDays(-1)));
    expect(run).toMatchObject({ outcome: 'blocked', result: { credential: { expiring: true } } });
  });
});
