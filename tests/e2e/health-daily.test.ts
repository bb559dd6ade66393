import { expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { hold } from '../support/faults.ts';

const app = useApp();

async function checksOf({ W, id }: { W: string; id: string }) {
  return app.api.all(`${W}/runs?type=provider.health_check&tenant_id=${id}`);
}

async function onlyCheckOf(tenant: { W: string; id: string }) {
  const runs = await checksOf(tenant);
  expect(runs).toHaveLength(1);
  return app.api.finished(runs[0]);
}

it('checks each enabled Microsoft connection once a day, whatever the other tenants do', async () => {
  const hanging = await app.tenant();
  const workspace = hanging.W;
  const [revoked, expiring, disabled, archived, twofold] = await Promise.all([
    app.tenant({ workspace }),
    app.tenant({ workspace }),
    app.tenant({ workspace }),
    app.tenant({ workspace }),
    app.tenant(),
  ]);
  const bare = await app.bareTenant();
  revoked.app.revokeSecret(revoked.clientSecret);
  const { value } = expiring.app.addSecret({ expiresAt: new Date(Date.now() + 10 * 86_400_000) });
  await app.api.ok('PUT', `${expiring.C}/credential`, {
    ...expiring.credential,
    client_secret: value,
  });
  await app.api.ok('PATCH', disabled.C, { enabled: false });
  await app.api.ok('DELETE', archived.T);
  await app.api.ok('POST', `${bare.T}/connections`, { provider: 'jamf', display_name: 'Jamf' });
  const second = {
    provider: 'microsoft',
    display_name: 'Second',
    entra_tenant_id: crypto.randomUUID(),
  };
  const { id: secondId } = await app.api.ok('POST', `${twofold.T}/connections`, second);
  const stuck = hold(app, hanging);

  await Promise.all([app.runtime.fireTimer('dailyHealth'), app.runtime.fireTimer('dailyHealth')]);
  await stuck.reached;
  expect((await onlyCheckOf(revoked)).reason_code).toBe('provider_auth_failed');
  expect(await onlyCheckOf(expiring)).toMatchObject({
    outcome: 'succeeded',
    initiator: { kind: 'schedule' },
    result: { credential: { expiring: true } },
  });
  expect((await app.api.ok('GET', expiring.C)).credential_expiring).toBe(true);
  stuck.release();
  await onlyCheckOf(hanging);

  const latecomer = await app.tenant();
  await app.runtime.fireTimer('dailyHealth');
  for (const tenant of [hanging, revoked, expiring, latecomer]) await onlyCheckOf(tenant);
  for (const tenant of [disabled, archived, bare]) expect(await checksOf(tenant)).toEqual([]);
  const pinned = (await checksOf(twofold)).map((run) => run.context.provider_connection_id);
  expect(pinned).toHaveLength(2);
  expect(pinned).toEqual(expect.arrayContaining([twofold.connectionId, secondId]));
});
