import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { APPS, base64, DM, toGroup, typed, useStandIns } from './harness.ts';

const PROFILES = `${DM}/deviceConfigurations`;
const context = useStandIns();
const profile = (rest = {}) =>
  typed('windows10GeneralConfiguration', { displayName: 'P', ...rest });

describe('assigning', () => {
  it('replaces the whole set, under the key of its type', async () => {
    const graph = await context.tenant();
    const scripts = `${DM}/deviceManagementScripts`;
    const { id } = graph.directory.add(scripts, {
      scriptContent: base64('dir'),
      assignments: [toGroup('old')],
    });
    const wanted = [toGroup(graph.directory.addGroup('New').id)];
    expect(await graph.status('POST', `${scripts}/${id}/assign`, { assignments: wanted })).toBe(
      400,
    );
    expect(
      await graph.status('POST', `${scripts}/${id}/assign`, {
        deviceManagementScriptAssignments: wanted,
      }),
    ).toBe(200);
    expect(await graph.list(`${scripts}/${id}/assignments`)).toMatchObject(wanted);
  });

  it("refuses another tenant's group or filter, and changes nothing", async () => {
    const [graph, other] = [await context.tenant(), await context.tenant()];
    const own = graph.directory.addGroup('Own').id;
    const stored = graph.directory.add(PROFILES, profile({ assignments: [toGroup(own)] }));
    const filter = {
      deviceAndAppManagementAssignmentFilterId: other.directory.add(`${DM}/assignmentFilters`, {})
        .id,
      deviceAndAppManagementAssignmentFilterType: 'include',
    };
    for (const assignment of [
      toGroup(other.directory.addGroup('Other').id),
      toGroup(own, filter),
      toGroup(own, { groupName: 'Own' }),
    ]) {
      expect(
        await graph.status('POST', `${PROFILES}/${stored.id}/assign`, {
          assignments: [assignment],
        }),
      ).toBe(400);
    }
    expect(graph.directory.get(PROFILES, stored.id)).toEqual(stored);
  });

  it('goes one at a time for Autopilot, and blocks deletion', async () => {
    const graph = await context.tenant();
    const profiles = `${DM}/windowsAutopilotDeploymentProfiles`;
    const path = `${profiles}/${graph.directory.add(profiles, {}).id}`;
    const assignment = toGroup(graph.directory.addGroup('G').id);
    expect(await graph.status('POST', `${path}/assign`, { assignments: [assignment] })).toBe(400);
    const { id } = (await graph.post(`${path}/assignments`, assignment)).body;
    expect([
      await graph.status('POST', `${path}/assignments`, assignment),
      await graph.status('DELETE', path),
    ]).toEqual([400, 400]);
    expect([
      await graph.status('DELETE', `${path}/assignments/${id}`),
      await graph.status('DELETE', path),
    ]).toEqual([200, 200]);
  });

  it("changes a policy set's items and assignments through update", async () => {
    const graph = await context.tenant();
    const item = () =>
      typed('deviceConfigurationPolicySetItem', {
        payloadId: graph.directory.add(PROFILES, profile()).id,
      });
    const path = `${APPS}/policySets/${(await graph.post(`${APPS}/policySets`, { displayName: 'S', items: [item()] })).body.id}`;
    const read = () => graph.get(`${path}?$expand=items,assignments`);
    const [items, assignments] = [[item()], [toGroup(graph.directory.addGroup('G').id)]];
    await graph.post(`${path}/update`, {
      addedPolicySetItems: items,
      deletedPolicySetItems: [(await read()).items[0].id],
      assignments,
    });
    expect(await read()).toMatchObject({ items, assignments });
  });
});

describe('RBAC', () => {
  it('builds a group, a role and its assignment', async () => {
    const graph = await context.tenant();
    const principal = await graph.get(`servicePrincipals(appId='${graph.clientId}')`);
    const group = (
      await graph.post('groups', {
        displayName: 'G',
        mailNickname: 'g',
        mailEnabled: false,
        securityEnabled: true,
      })
    ).body;
    const join = () =>
      graph.status('POST', `groups/${group.id}/members/$ref`, {
        '@odata.id': graph.url(`directoryObjects/${principal.id}`),
      });
    expect([await join(), await join()]).toEqual([204, 400]);
    expect(await graph.list(`groups/${group.id}/members`)).toMatchObject([
      typed('servicePrincipal', { id: principal.id }),
    ]);

    const role = {
      displayName: 'R',
      rolePermissions: [
        { resourceActions: [{ allowedResourceActions: ['Microsoft.Intune_Audit_Read'] }] },
      ],
    };
    const path = `${DM}/roleDefinitions/${(await graph.post(`${DM}/roleDefinitions`, role)).body.id}`;
    expect(await graph.status('POST', `${DM}/roleDefinitions`, role)).toBe(400);
    await graph.post(`${DM}/roleAssignments`, {
      displayName: 'A',
      members: [group.id],
      'roleDefinition@odata.bind': graph.url(path),
    });
    const [listed] = await graph.list(`${path}/roleAssignments`);
    expect(listed.members).toEqual([]);
    expect((await graph.get(`${DM}/roleAssignments/${listed.id}`)).members).toEqual([group.id]);
  });

  it('resolves the ids that exist, without counting a write', async () => {
    const graph = await context.tenant();
    const { id } = graph.directory.addGroup('G');
    expect(
      (await graph.post('directoryObjects/getByIds', { ids: [id, randomUUID()] })).body.value,
    ).toMatchObject([{ id }]);
    expect(
      (
        await graph.post(`${DM}/roleScopeTags/getRoleScopeTagsById`, {
          roleScopeTagIds: ['0', '9'],
        })
      ).body.value,
    ).toMatchObject([{ displayName: 'Default' }]);
    expect(context.standIns.sandbox.counts(graph.directory).writes).toBe(0);
  });
});
