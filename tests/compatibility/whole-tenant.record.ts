import { expect, test, vi } from 'vitest';
import { useApp } from '../support/app.ts';
import {
  AM,
  CATALOG,
  DM,
  PROFILES,
  base64,
  seedEveryType,
  typed,
} from '../support/intune-samples/index.ts';
import { policy } from '../support/intune-samples/restore.ts';
import {
  addDevicePreparation,
  addNotification,
  edrFromConnector,
} from '../support/intune-samples/special-cases.ts';
import { writeFixture } from './fixtures.ts';
import { recordState } from './recorded-state.ts';

const app = useApp();

test('records a sync and a backup of every type', async () => {
  const { T, W, directory, entraTenantId: id, clientId, clientSecret } = await app.tenant();
  const add = vi.spyOn(directory, 'add');
  seedEveryType(directory);
  addNotification(directory, 'Welcome');
  addDevicePreparation(directory);
  directory.add(
    PROFILES,
    typed('windowsUpdateForBusinessConfiguration', {
      displayName: 'Paused ring',
      qualityUpdatesPaused: true,
      qualityUpdatesDeferralPeriodInDays: 2,
    }),
  );
  directory.add(CATALOG, edrFromConnector('EDR'));
  directory.add(CATALOG, policy('Newer platform', { platforms: 'androidEnterprise' }));
  directory.add(`${DM}/virtualEndpoint/provisioningPolicies`, {
    displayName: 'With local administrators',
    localAdminEnabled: true,
  });
  directory.add(
    PROFILES,
    typed('windows81WifiImportConfiguration', {
      displayName: 'Wi-Fi with a key',
      payload: base64('<WLANProfile><keyMaterial>made-up key</keyMaterial></WLANProfile>'),
    }),
  );
  directory.add(
    `${AM}/mobileApps`,
    typed('win32LobApp', {
      displayName: 'With a script',
      committedContentVersion: '2',
      activeInstallScript: { targetId: 's1' },
      contentVersions: [{ id: '2', scripts: [{ id: 's1', content: base64('exit') }] }],
    }),
  );

  const sync = await app.api.run(T, 'policy.sync');
  const backup = await app.api.run(T, 'backup.create');
  expect([sync.outcome, backup.outcome]).toEqual(['succeeded', 'succeeded']);
  const ring = directory
    .objects(PROFILES)
    .find(({ displayName }) => displayName === 'Paused ring')!;
  directory.update(PROFILES, ring.id, { qualityUpdatesDeferralPeriodInDays: 9 });
  const terms = { backup_id: backup.result.backup_id, collections: [PROFILES] };
  const { plan_id } = (await app.api.run(T, 'restore.preview', terms)).result;
  directory.update(PROFILES, ring.id, ring);
  const added = add.mock.calls.map(([collection]) => collection);
  // Role assignments are seeded inside their roles.
  const collections = new Set([...added, `${DM}/roleAssignments`]);
  writeFixture('whole-tenant', {
    ...(await recordState(app)),
    tenant: { id, clientId, clientSecret },
    objects: Object.fromEntries([...collections].map((one) => [one, directory.objects(one)])),
    T,
    plan_id,
    W,
    backup_id: backup.result.backup_id,
  });
});
