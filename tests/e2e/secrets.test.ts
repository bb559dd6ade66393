import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import { hold, intercept } from '../support/faults.ts';
import { CONFIGURATIONS, customProfile, FOUR_TYPES } from '../support/reference-tenant.ts';
import { everythingStored } from '../support/stored-text.ts';

const app = useApp();
const newMarker = () => `marker~${randomUUID()}`;

function expectAbsent(marker: string, text: string) {
  const forms = [marker, marker.slice(7), Buffer.from(marker).toString('base64')];
  expect(forms.filter((form) => text.includes(form))).toEqual([]);
}

it('keeps a client secret in the vault alone, also when everything fails', async () => {
  const marker = newMarker();
  const tenant = await app.tenant({ clientSecret: marker });
  const { W, T, C, credential } = tenant;
  const replies: unknown[] = [];
  for (const type of ['provider.health_check', 'policy.sync', 'backup.create'])
    replies.push(await app.api.run(T, type));
  replies.push(
    (await app.api.put(`${C}/credential`, JSON.stringify(credential).slice(0, -1))).body,
    (await app.api.put(`${C}/credential`, { ...credential, client_id: marker })).body,
    (
      await app.api.put(`${C}/credential`, {
        type: 'certificate',
        client_id: tenant.clientId,
        pem: marker,
      })
    ).body,
    (
      await app.api.put(`${C}/credential?verify=true`, {
        ...credential,
        client_secret: `${marker}x`,
      })
    ).body,
    (await app.api.patch(T, { app_client_secret: marker })).body,
  );
  intercept(app, tenant, ({ kind }) =>
    kind === 'token'
      ? {
          status: 401,
          body: { error: 'invalid_client', error_description: `AADSTS7000215: ${marker}` },
        }
      : undefined,
  );
  expect(await app.api.run(T, 'provider.health_check')).toMatchObject({
    reason_code: 'provider_auth_failed',
  });
  const mend = app.vault.intercept(() => ({
    status: 400,
    body: { error: { code: 'BadParameter', message: marker } },
  }));
  replies.push(
    (await app.api.put(`${C}/credential`, credential)).body,
    await app.api.run(T, 'backup.create'),
  );
  mend();
  for (const path of [`${W}/tenants`, `${T}/connections`, `${W}/runs`, `${W}/audit`])
    replies.push(await app.api.all(path));

  const stored = await everythingStored(app);
  expect(stored).toContain(tenant.clientId);
  expect(app.vault.versions(`conn-${tenant.connectionId}`)[0]!.value).toBe(marker);
  expectAbsent(marker, stored + JSON.stringify(replies));
});

it('seals secrets inside policies, in scratch data too, and masks them in replies and diffs', async () => {
  const [before, after, wifiKey] = [newMarker(), newMarker(), newMarker()];
  const tenant = await app.tenant();
  const { W, T, directory } = tenant;
  const { id } = directory.add(CONFIGURATIONS, customProfile('Custom', before));
  directory.add(CONFIGURATIONS, {
    '@odata.type': '#microsoft.graph.windowsWifiConfiguration',
    displayName: 'Wi-Fi',
    preSharedKey: wifiKey,
  });
  const { reached, release } = hold(app, tenant, ({ path }) => path.includes('getOmaSetting'));
  const started = await app.api.start(T, 'backup.create', FOUR_TYPES);
  await reached;
  const midRun = await everythingStored(app);
  release();
  const first = await app.api.finished(started);
  await app.api.run(T, 'policy.sync', FOUR_TYPES);
  directory.update(CONFIGURATIONS, id, customProfile('Custom', after));
  const second = await app.api.run(T, 'backup.create', FOUR_TYPES);
  expect((await app.api.run(T, 'policy.sync', FOUR_TYPES)).result.modified).toBe(1);

  const changes = await app.api.all(
    `${W}/diff?from=${first.result.backup_id}&to=${second.result.backup_id}`,
  );
  expect(changes).toMatchObject([{ name: 'Custom', change: 'modified' }]);
  const replies = [changes, await app.api.backupItems(first), await app.api.backupItems(second)];
  for (const policy of await app.api.all(`${T}/policies`))
    replies.push(await app.api.all(`${T}/policies/${policy.id}/versions?include=content`));
  const stored = await everythingStored(app);
  expect(stored).toContain('./Device/Vendor/Key');
  for (const marker of [before, after, wifiKey])
    expectAbsent(marker, midRun + stored + JSON.stringify(replies));
});
