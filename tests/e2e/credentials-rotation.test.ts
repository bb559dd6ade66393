import { describe, expect, it } from 'vitest';
import type { SandboxRequest } from '../../infra/local/standins/index.ts';
import { runPath } from '../support/api.ts';
import type { TestTenant } from '../support/app.ts';
import { hold, intercept } from '../support/faults.ts';
import { everythingStored } from '../support/stored-text.ts';
import { isAdd, keyIds, ROTATE, useRotation } from './credentials-rotation-support.ts';

const { app, rotate, versions } = useRotation();

const triesNewPassword = (tenant: TestTenant) => (request: SandboxRequest) =>
  request.kind === 'token' && request.secret !== tenant.clientSecret;

/** Only Entra's answer to a new sign-in shows that a credential works. */
async function expectWorking(tenant: { T: string }) {
  expect(await app.api.run(tenant.T, 'provider.health_check')).toMatchObject({
    outcome: 'succeeded',
  });
}

/** Another customer, in a workspace of its own, that uses the same app. */
async function customerOf(home: TestTenant, client_secret: string) {
  const customer = await app.bareTenant({ name: 'Fabrikam' });
  app.sandbox.consent(customer.directory, home.app);
  const credential = { ...home.credential, client_secret };
  const body = { provider: 'microsoft', display_name: 'Shared app', credential };
  const { id } = await app.api.ok('POST', `${customer.T}/connections`, body);
  return { ...customer, connectionId: id, C: `${customer.T}/connections/${id}` };
}

describe('a rotation', () => {
  it('replaces the password that was used, and no other', async () => {
    const tenant = await app.tenant();
    const [old] = keyIds(tenant);
    const bystander = tenant.app.addSecret({ displayName: 'Payroll' });
    const run = await rotate(tenant, { valid_days: 90 });
    expect(run).toMatchObject({
      outcome: 'succeeded',
      result: { switched: true, old_key_id: old, old_password_removed: true },
    });
    expect(keyIds(tenant)).toEqual([bystander.keyId, run.result.new_key_id]);
    const { credential } = await app.api.ok('GET', tenant.C);
    expect(credential.expires_at).toBe(tenant.app.secrets()[1]!.endDateTime);
    expect(Math.round((Date.parse(credential.expires_at) - Date.now()) / 86_400_000)).toBe(90);
    await expectWorking(tenant);

    await app.runtime.fireTimer('sweeper');
    expect(versions(tenant).map(({ enabled }) => enabled)).toEqual([false, true]);
    const audit = await app.api.all(`${tenant.W}/audit`);
    expect(audit.filter(({ action }) => action === 'credential.set')).toHaveLength(2);
  });

  it('keeps the new secret out of the run, while it waits and afterwards', async () => {
    const tenant = await app.tenant();
    const signIn = hold(app, tenant, triesNewPassword(tenant));
    const started = await app.api.start(tenant.T, ROTATE);
    await signIn.reached;
    const during = await everythingStored(app);
    signIn.release();
    const after = JSON.stringify(await app.api.finished(started)) + (await everythingStored(app));
    const { value, version } = versions(tenant)[1]!;
    expect(during).toContain(version);
    expect(during + after).not.toContain(value);
  });

  it('switches only after the new password has worked three times in a row', async () => {
    const tenant = await app.tenant();
    const accepted = [false, true, true, false, true, false, true, true, true];
    const inUse: unknown[] = [];
    intercept(app, tenant, async (request) => {
      if (!triesNewPassword(tenant)(request) || accepted.length === 0) return undefined;
      inUse.push((await app.api.ok('GET', tenant.C)).credential.expires_at);
      const body = { error: 'invalid_client', error_description: 'AADSTS7000215: Invalid.' };
      return accepted.shift() ? undefined : { status: 401, body };
    });
    expect(await rotate(tenant)).toMatchObject({ outcome: 'succeeded' });
    expect(inUse).toEqual(Array(9).fill(null));
  });

  it('takes back a password that never begins to work', async () => {
    const tenant = await app.tenant();
    const before = keyIds(tenant);
    tenant.app.newPasswordDelayMs = 3_600_000;
    expect(await rotate(tenant)).toMatchObject({
      outcome: 'failed',
      reason_code: 'provider_auth_failed',
      message: expect.stringContaining('never began to work'),
      result: { switched: false },
    });
    expect(keyIds(tenant)).toEqual(before);
    await app.runtime.fireTimer('sweeper');
    expect(versions(tenant).map(({ enabled }) => enabled)).toEqual([true, false]);
    await expectWorking(tenant);
  });

  it('takes back its password when it is cancelled', async () => {
    const tenant = await app.tenant();
    const before = keyIds(tenant);
    const signIn = hold(app, tenant, triesNewPassword(tenant));
    const started = await app.api.start(tenant.T, ROTATE);
    await signIn.reached;
    await app.api.ok('POST', `${runPath(started)}/cancel`);
    signIn.release();
    expect(await app.api.finished(started)).toMatchObject({ outcome: 'cancelled' });
    expect(keyIds(tenant)).toEqual(before);
  });

  it('is for owners, and refuses a life that Entra would not give', async () => {
    const tenant = await app.tenant();
    const operator = await app.user(tenant.W, 'operator');
    expect((await operator.post(`${tenant.T}/operations`, { type: ROTATE })).status).toBe(403);
    const body = { type: ROTATE, parameters: { valid_days: 731 } };
    expect((await app.api.post(`${tenant.T}/operations`, body)).body).toMatchObject({
      status: 400,
      field: 'parameters.valid_days',
    });
  });
});

describe('the old password', () => {
  it('stays when another has the same hint, and the next rotation knows its own', async () => {
    const tenant = await app.tenant();
    tenant.app.addSecret({ value: `${tenant.clientSecret.slice(0, 3)}-another` });
    const before = keyIds(tenant);
    const first = await rotate(tenant);
    expect(first).toMatchObject({
      outcome: 'partially_succeeded',
      reason_code: 'rotation_incomplete',
      message: expect.stringContaining('do not single out'),
      result: { switched: true, old_key_id: null, old_password_removed: false },
    });
    expect(keyIds(tenant)).toEqual([...before, first.result.new_key_id]);

    const twin = tenant.app.addSecret({ value: `${versions(tenant)[1]!.value.slice(0, 3)}-twin` });
    const second = await rotate(tenant);
    expect(second.outcome).toBe('succeeded');
    expect(keyIds(tenant)).toEqual([...before, twin.keyId, second.result.new_key_id]);
  });

  it('is not mistaken for a lookalike when it was revoked and its token is still cached', async () => {
    const tenant = await app.tenant();
    await app.api.run(tenant.T, 'policy.sync', {
      collections: ['deviceManagement/deviceCategories'],
    });
    const lookalike = tenant.app.addSecret({ value: `${tenant.clientSecret.slice(0, 3)}-another` });
    tenant.app.revokeSecret(tenant.clientSecret);
    expect(await rotate(tenant)).toMatchObject({ reason_code: 'provider_auth_failed' });
    expect(keyIds(tenant)).toEqual([lookalike.keyId]);
  });

  it('stays when a connection of another workspace shares it, which is not named', async () => {
    const home = await app.tenant();
    const customer = await customerOf(home, home.clientSecret);
    const run = await rotate(home);
    expect(run).toMatchObject({
      outcome: 'partially_succeeded',
      message: expect.stringContaining('Other connections share the old password'),
    });
    const shown = JSON.stringify([
      run,
      await app.api.itemsOf(run),
      await app.api.all(`${home.W}/audit`),
    ]);
    for (const detail of [
      customer.W.split('/')[2]!,
      customer.id,
      customer.connectionId,
      customer.entraTenantId,
      'Fabrikam',
    ]) {
      expect(shown).not.toContain(detail);
    }
    await expectWorking(home);
    await expectWorking(customer);
  });

  it('stays, through later rotations too, when it came to be shared on the way', async () => {
    const home = await app.tenant();
    await rotate(home);
    const adding = hold(app, home, isAdd);
    const started = await app.api.start(home.T, ROTATE);
    await adding.reached;
    const customer = await customerOf(home, versions(home)[1]!.value);
    await app.api.ok('PATCH', customer.C, { enabled: false });
    adding.release();
    expect((await app.api.finished(started)).outcome).toBe('partially_succeeded');
    expect((await rotate(home)).outcome).toBe('succeeded');
    await app.api.ok('PATCH', customer.C, { enabled: true });
    await expectWorking(customer);
  });

  it("goes when the app's other connections have passwords of their own", async () => {
    const home = await app.tenant();
    const customer = await customerOf(home, home.app.addSecret().value);
    expect((await rotate(home)).outcome).toBe('succeeded');
    await expectWorking(customer);
  });

  it('stays when a disabled secret might be the same', async () => {
    const home = await app.tenant();
    const customer = await customerOf(home, home.clientSecret);
    app.vault.setEnabled(`conn-${customer.connectionId}`, false);
    expect((await rotate(home)).message).toContain('may share');
    expect(keyIds(home)).toHaveLength(2);
  });
});

describe('nothing is written', () => {
  it.each([
    ['may', ['Application.ReadWrite.All']],
    ['may not', []],
  ])('where the app lives in another directory and %s read applications', async (_, roles) => {
    const home = await app.tenant();
    const customer = await customerOf(home, home.clientSecret);
    app.sandbox.consent(customer.directory, home.app, roles);
    expect(await rotate(customer)).toMatchObject({
      outcome: 'failed',
      reason_code: 'rotation_refused',
      message: expect.stringContaining('another directory'),
    });
    expect(app.sandbox.counts(customer.directory).writes).toBe(0);
  });

  it('without the permission, which is named', async () => {
    const tenant = await app.tenant({ roles: ['Application.Read.All'] });
    expect(await rotate(tenant)).toMatchObject({
      reason_code: 'provider_permission_missing',
      message: expect.stringContaining('Application.ReadWrite.OwnedBy'),
    });
    expect(keyIds(tenant)).toHaveLength(1);
    expect(versions(tenant)).toHaveLength(1);
  });
});

describe("an administrator's credential wins", () => {
  it.each([
    ['before the switch', triesNewPassword, 'failed', 2],
    ['after the switch', () => isSecondLook(), 'partially_succeeded', 3],
  ])('when it is set %s', async (_, moment, outcome, passwordsLeft) => {
    const tenant = await app.tenant();
    const theirs = tenant.app.addSecret();
    const paused = hold(app, tenant, moment(tenant));
    const started = await app.api.start(tenant.T, ROTATE);
    await paused.reached;
    const client_secret = outcome === 'failed' ? theirs.value : tenant.clientSecret;
    await app.api.ok('PUT', `${tenant.C}/credential`, { ...tenant.credential, client_secret });
    paused.release();
    expect((await app.api.finished(started)).outcome).toBe(outcome);
    expect(keyIds(tenant)).toHaveLength(passwordsLeft);
    await expectWorking(tenant);
    expect(app.sandbox.requests.at(-1)!.secret).toBe(client_secret);
  });
});

/** The first read of the app after a password was added, which begins the removal. */
function isSecondLook() {
  let added = false;
  return (request: SandboxRequest) => {
    added ||= isAdd(request);
    return added && request.method === 'GET';
  };
}
