import { expect, it } from 'vitest';
import { faultOf } from '../../support/graph-schema.ts';
import { DM, settings, typed, useStandIns } from './harness.ts';

const context = useStandIns();
const PROFILES = `${DM}/deviceConfigurations`;
const CATALOG = `${DM}/configurationPolicies`;
const PREFER = { prefer: 'include-unknown-enum-members' };

it('gives every property of a type, as null or a default, and only those that are selected', async () => {
  const graph = await context.tenant();
  const { id } = graph.directory.add(
    PROFILES,
    typed('windows10GeneralConfiguration', {
      displayName: 'One',
      defenderDetectedMalwareActions: {},
    }),
  );
  expect((await graph.list(PROFILES))[0]).toMatchObject({
    description: null,
    passwordRequired: false,
    passwordRequiredType: 'deviceDefault',
    bluetoothAllowedServices: [],
    defenderDetectedMalwareActions: { lowSeverity: 'deviceDefault' },
  });
  expect(await graph.get(`${PROFILES}/${id}?$select=description`)).not.toHaveProperty(
    'passwordRequired',
  );
});

it.each([
  [{ noSuchSwitch: true }, "'noSuchSwitch' does not exist"],
  [{ defenderDetectedMalwareActions: { noSuchLevel: 'clean' } }, "'noSuchLevel' does not exist"],
  [{ passwordRequiredType: 'strong' }, "'strong' was not found"],
  [{ passwordRequired: 'true' }, 'Cannot convert'],
  [{ passwordRequired: null }, 'A null value'],
  [{ bluetoothAllowedServices: 'all' }, 'is a list'],
])('refuses %j', async (properties, reason) => {
  const graph = await context.tenant();
  const { status, body } = await graph.post(
    PROFILES,
    typed('windows10GeneralConfiguration', { displayName: 'One', ...properties }),
  );
  expect([status, body.error.message]).toEqual([400, expect.stringContaining(reason)]);
});

it('gives and takes newer members of an enumeration only when they are asked for', async () => {
  const graph = await context.tenant();
  const policy = { name: 'One', platforms: 'aosp', settings: settings(1) };
  expect(await graph.status('POST', CATALOG, policy)).toBe(400);
  expect(
    (await graph.call('POST', CATALOG, { ...policy, platforms: 'unknownFutureValue' }, PREFER))
      .status,
  ).toBe(400);
  expect((await graph.call('POST', CATALOG, policy, PREFER)).body.platforms).toBe('aosp');
  expect(await graph.list(CATALOG)).toMatchObject([{ platforms: 'unknownFutureValue' }]);
});

it.each([
  ['/deviceManagement/noSuchPolicies', {}],
  ['/deviceManagement/intents/1/noSuchAction', {}],
  ['/deviceManagement/deviceConfigurations/1/rootCertificate', {}],
  ['/deviceManagement/intents', { $select: 'id,name' }],
  ['/deviceManagement/intents', { $expand: 'displayName' }],
  [
    '/deviceManagement/deviceCompliancePolicies',
    { $expand: 'scheduledActionsForRule($expand=actions)' },
  ],
])('the schema refuses %s %j', (path, query) => {
  expect(faultOf({ path, query })).toHaveLength(1);
});
