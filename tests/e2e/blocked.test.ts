import { randomUUID } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { type TestTenant, useApp } from '../support/app.ts';
import { hold } from '../support/faults.ts';
import { FOUR_TYPES } from '../support/reference-tenant.ts';
import { servicesOf } from '../support/services.ts';

const app = useApp();
const secretOf = (tenant: TestTenant) => `conn-${tenant.connectionId}`;

function dropDefault({ W, id }: TestTenant) {
  return servicesOf(app).tenants.change(
    { workspace: W.split('/')[2]!, id },
    { kind: 'system', id: 'test' },
    (tenant) => ({ tenant: { ...tenant, defaults: {} }, audit: [] }),
  );
}

async function recreate({ T, C }: TestTenant, fields: object) {
  await app.api.ok('DELETE', C);
  await app.api.ok('POST', `${T}/connections`, {
    provider: 'microsoft',
    display_name: 'New',
    ...fields,
  });
}

const cases: [string, string, string, (tenant: TestTenant) => unknown][] = [
  [
    'there is no connection',
    'provider_connection_missing',
    'connection.create',
    ({ C }) => app.api.ok('DELETE', C),
  ],
  [
    "there is only another provider's",
    'provider_connection_missing',
    'connection.create',
    (tenant) => recreate(tenant, { provider: 'jamf', credential: tenant.credential }),
  ],
  ['none is the default', 'provider_default_required', 'connection.choose_default', dropDefault],
  [
    'it is disabled',
    'provider_connection_disabled',
    'connection.enable',
    ({ C }) => app.api.ok('PATCH', C, { enabled: false }),
  ],
  [
    'it has no credential',
    'provider_credential_missing',
    'connection.set_credential',
    (tenant) => recreate(tenant, {}),
  ],
  [
    'the vault lost the secret',
    'provider_credential_missing',
    'connection.set_credential',
    (tenant) => app.vault.remove(secretOf(tenant)),
  ],
  [
    'the secret is disabled',
    'provider_credential_invalid',
    'connection.set_credential',
    (tenant) => app.vault.setEnabled(secretOf(tenant), false),
  ],
  [
    'the secret is empty',
    'provider_credential_invalid',
    'connection.set_credential',
    (tenant) => app.vault.overwrite(secretOf(tenant), ''),
  ],
  [
    'its date has passed',
    'provider_credential_expired',
    'connection.set_credential',
    ({ C, credential }) =>
      app.api.ok('PUT', `${C}/credential`, { ...credential, expires_at: '2020-01-01' }),
  ],
  [
    'it names another directory',
    'tenant_target_mismatch',
    'connection.review',
    (tenant) => recreate(tenant, { entra_tenant_id: randomUUID(), credential: tenant.credential }),
  ],
];

it.each(cases)(
  'blocks a run when %s, and calls no provider',
  async (_when, reason_code, key, misconfigure) => {
    const tenant = await app.tenant();
    // A token in the cache must not carry a run past its configuration.
    await app.api.run(tenant.T, 'policy.sync', FOUR_TYPES);
    await misconfigure(tenant);
    app.sandbox.resetRequests();
    const run = await app.api.run(tenant.T, 'backup.create');
    expect(run).toMatchObject({
      status: 'completed',
      outcome: 'blocked',
      reason_code,
      started_at: null,
      result: null,
      next_steps: [{ key }],
    });
    expect(run.next_steps[0].url).toContain(`${app.runtime.origin}/console${tenant.T}`);
    expect(app.sandbox.requests).toEqual([]);
  },
);

it('does not fall back from a broken default to a working sibling, or from a named one to the default', async () => {
  const tenant = await app.tenant();
  const broken = await app.api.ok('POST', `${tenant.T}/connections`, {
    provider: 'microsoft',
    display_name: 'Broken',
    entra_tenant_id: randomUUID(),
  });
  const named = await app.api.run(tenant.T, 'policy.sync', FOUR_TYPES, broken.id);
  await app.api.ok('POST', `${tenant.T}/connections/${broken.id}/make-default`);
  for (const run of [named, await app.api.run(tenant.T, 'policy.sync', FOUR_TYPES)]) {
    expect(run).toMatchObject({
      outcome: 'blocked',
      context: { provider_connection_id: broken.id },
    });
  }
  expect(
    (await app.api.run(tenant.T, 'policy.sync', FOUR_TYPES, tenant.connectionId)).outcome,
  ).toBe('succeeded');
});

it('fails, and does not block, when the vault is out', async () => {
  const { T } = await app.tenant();
  app.vault.setOutage(true);
  onTestFinished(() => app.vault.setOutage(false));
  expect(await app.api.run(T, 'backup.create')).toMatchObject({
    outcome: 'failed',
    reason_code: 'secret_store_unavailable',
  });
});

it('fails, and does not block, when the connection is disabled in mid-run', async () => {
  const tenant = await app.tenant();
  const { reached, release } = hold(app, tenant);
  const run = await app.api.start(tenant.T, 'backup.create', FOUR_TYPES);
  await reached;
  await app.api.ok('PATCH', tenant.C, { enabled: false });
  release();
  expect(await app.api.finished(run)).toMatchObject({
    outcome: 'failed',
    reason_code: 'provider_connection_disabled',
  });
  expect(await app.api.all(`${tenant.W}/backups`)).toEqual([]);
});
