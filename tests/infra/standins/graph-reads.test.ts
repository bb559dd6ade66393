import { ClientSecretCredential } from '@azure/identity';
import { Client, PageIterator } from '@microsoft/microsoft-graph-client';
import { describe, expect, it } from 'vitest';
import { APPS, base64, DM, settings, toGroup, typed, useStandIns } from './harness.ts';

const CATALOG = `${DM}/configurationPolicies`;
const context = useStandIns();

describe('paging', () => {
  it("is followed by Microsoft's client", async () => {
    const { providerUrl } = context.standIns;
    const { directory, entraTenantId, clientId, clientSecret } = await context.tenant();
    for (let index = 0; index < 60; index += 1) directory.add(CATALOG, { name: `Policy ${index}` });
    const credential = new ClientSecretCredential(entraTenantId, clientId, clientSecret, {
      authorityHost: providerUrl,
      disableInstanceDiscovery: true,
    });
    const client = Client.initWithMiddleware({
      baseUrl: providerUrl,
      defaultVersion: 'beta',
      customHosts: new Set(['127.0.0.1']),
      authProvider: {
        getAccessToken: async () => (await credential.getToken(`${providerUrl}/.default`)).token,
      },
    });
    const names = new Set();
    await new PageIterator(client, await client.api(`/${CATALOG}`).get(), ({ name }) =>
      Boolean(names.add(name)),
    ).iterate();
    expect(names.size).toBe(60);
    expect(context.standIns.sandbox.counts(directory)).toMatchObject({ roundTrips: 3, reads: 3 });
  });

  it('cuts catalog settings at 25, expanded too, unless $top asks for more', async () => {
    const graph = await context.tenant();
    const { id } = graph.directory.add(CATALOG, { name: 'Long', settings: settings(60) });
    expect((await graph.get(`${CATALOG}/${id}/settings`)).value).toHaveLength(25);
    expect((await graph.get(`${CATALOG}('${id}')/settings?$top=1000`)).value).toHaveLength(60);
    const expanded = await graph.get(`${CATALOG}/${id}?$expand=settings`);
    expect([expanded.settingCount, expanded.settings.length]).toEqual([60, 25]);
    expect(await graph.list(expanded['settings@odata.nextLink'])).toHaveLength(35);
  });

  it('serves generated devices with their edits', async () => {
    const graph = await context.tenant();
    const path = `${DM}/managedDevices`;
    graph.directory.addDevices(2500);
    const [first, second] = (await graph.get(`${path}?$top=2`)).value;
    graph.directory.update(path, first.id, { deviceName: 'Renamed' });
    graph.directory.remove(path, second.id);
    graph.directory.add(path, { deviceName: 'Added' });
    const devices = await graph.list(path);
    expect(new Set(devices.map(({ id }) => id)).size).toBe(2500);
    expect([devices[0].deviceName, devices.at(-1).deviceName]).toEqual(['Renamed', 'Added']);
    expect(devices[0].physicalMemoryInBytes).toBe(0);
    expect(
      (await graph.get(`${path}/${first.id}?$select=physicalMemoryInBytes`)).physicalMemoryInBytes,
    ).toBeGreaterThan(0);
  });
});

describe('what a read leaves out', () => {
  it.each([
    [`${DM}/deviceManagementScripts`, 'scriptContent', base64('dir'), ''],
    [`${DM}/deviceHealthScripts`, 'remediationScriptContent', base64('dir'), ''],
    [
      `${DM}/reusablePolicySettings`,
      'settingInstance',
      { settingDefinitionId: 'a' },
      '?$select=settingInstance',
    ],
    [`${APPS}/mobileApps`, 'roleScopeTagIds', ['7'], ''],
  ])('%s lists without %s', async (path, key, value, query) => {
    const graph = await context.tenant();
    const { id } = graph.directory.add(path, { displayName: 'One', [key]: value });
    expect((await graph.list(path))[0][key] ?? []).toEqual([]);
    expect(await graph.get(`${path}/${id}${query}`)).toMatchObject({ [key]: value });
  });

  it.each([
    [`${DM}/deviceConfigurations`, 1, 200],
    [`${DM}/roleScopeTags`, 0, 200],
    [`${DM}/deviceShellScripts`, 0, 400],
    [`${DM}/virtualEndpoint/provisioningPolicies`, 0, 404],
    [`${DM}/termsAndConditions`, undefined, 200],
    [`${APPS}/policySets`, undefined, 400],
  ])(
    '%s shows %s assignments in its list, and /assignments gives %i',
    async (path, listed, status) => {
      const graph = await context.tenant();
      const { id } = graph.directory.add(path, { displayName: 'One', assignments: [toGroup('g')] });
      expect(await graph.get(`${path}/${id}`)).not.toHaveProperty('assignments');
      expect(
        (await graph.get(`${path}?$expand=assignments`)).value?.at(-1).assignments.length,
      ).toBe(listed);
      expect(await graph.status('GET', `${path}/${id}/assignments`)).toBe(status);
    },
  );

  it('gives scheduled actions only through a nested $expand', async () => {
    const graph = await context.tenant();
    const { id } = graph.directory.add(`${DM}/deviceCompliancePolicies`, {
      scheduledActionsForRule: [{ scheduledActionConfigurations: [{ actionType: 'block' }] }],
    });
    const path = `${DM}/deviceCompliancePolicies/${id}`;
    const rule = async (expand: string) =>
      (await graph.get(`${path}?$expand=${expand}`)).scheduledActionsForRule[0];
    expect(await rule('scheduledActionsForRule')).not.toHaveProperty(
      'scheduledActionConfigurations',
    );
    expect(
      await rule('assignments,scheduledActionsForRule($expand=scheduledActionConfigurations)'),
    ).toMatchObject({ scheduledActionConfigurations: [{ actionType: 'block' }] });
    expect(await graph.status('GET', `${path}/scheduledActionsForRule`)).toBe(400);
  });

  it('names the type of an app protection policy only in the mixed list', async () => {
    const graph = await context.tenant();
    graph.directory.add(`${APPS}/managedAppPolicies`, typed('iosManagedAppProtection'));
    expect(await graph.list(`${APPS}/managedAppPolicies`)).toMatchObject([
      typed('iosManagedAppProtection'),
    ]);
    expect((await graph.list(`${APPS}/iosManagedAppProtections`))[0]).not.toHaveProperty([
      '@odata.type',
    ]);
  });

  it.each(['roleScopeTags', 'roleDefinitions', 'deviceCategories'])(
    '%s have no timestamp',
    async (name) => {
      const graph = await context.tenant();
      const { id } = (await graph.post(`${DM}/${name}`, { displayName: 'One' })).body;
      expect(
        graph.directory.update(`${DM}/${name}`, id, { description: 'New' }),
      ).not.toHaveProperty('lastModifiedDateTime');
    },
  );

  it('keeps lastModifiedDateTime when only assignments change', async () => {
    const { directory } = await context.tenant();
    const { id, lastModifiedDateTime } = directory.add(CATALOG, {
      name: 'One',
      settings: settings(1),
    });
    directory.setAssignments(CATALOG, id, [toGroup('g')]);
    expect(directory.get(CATALOG, id)).toMatchObject({
      lastModifiedDateTime,
      assignments: [toGroup('g')],
    });
    const updated = directory.update(CATALOG, id, { settings: settings(2) });
    expect(updated.settingCount).toBe(2);
    expect(updated.lastModifiedDateTime).not.toBe(lastModifiedDateTime);
  });
});

describe('errors', () => {
  it('lists the accepted scopes in a nested message', async () => {
    const graph = await context.tenant({ roles: ['DeviceManagementConfiguration.Read.All'] });
    const { error } = await graph.get(`${DM}/deviceManagementScripts`);
    expect(JSON.parse(error.message).Message).toContain('DeviceManagementScripts.Read.All');
    expect((await graph.get('groups')).error.code).toBe('Authorization_RequestDenied');
    expect([await graph.status('GET', CATALOG), await graph.status('POST', CATALOG, {})]).toEqual([
      200, 403,
    ]);
  });

  it('refuses Intune, and not the directory, without a licence', async () => {
    const graph = await context.tenant({ licensed: false });
    expect((await graph.get(CATALOG)).error.message).toBe(
      'Request not applicable to target tenant.',
    );
    expect(await graph.list('organization')).toMatchObject([{ id: graph.entraTenantId }]);
  });

  it.each([
    [`${DM}/deviceConfigurations`, 404],
    [CATALOG, 400],
    [`${DM}/hardwareConfigurations`, 200],
  ])('a deleted object of %s gives %i', async (path, status) => {
    const graph = await context.tenant();
    const { id } = graph.directory.add(path, {});
    graph.directory.remove(path, id);
    expect([await graph.status('GET', `${path}/${id}`), await graph.list(path)]).toEqual([
      status,
      [],
    ]);
  });

  it.each([
    `${DM}/nothing`,
    `${CATALOG}?$expand=nothing`,
    `${CATALOG}?$skiptoken=x`,
    `groups?$filter=displayName eq 'it's'`,
  ])('%s gives 400', async (path) => {
    expect(await (await context.tenant()).status('GET', path)).toBe(400);
  });
});
