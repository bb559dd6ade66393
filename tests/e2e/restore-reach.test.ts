import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { useApp } from '../support/app.ts';
import {
  AM,
  CA,
  CATALOG,
  DM,
  FILTERS,
  TAGS,
  allDevices,
  exclude,
  include,
  typed,
} from '../support/intune-samples/index.ts';
import {
  audience,
  filter,
  named,
  policy,
  restoreSteps,
} from '../support/intune-samples/restore.ts';

const app = useApp();
const { pair, backup, importFiles, preview, execute, restore, writes } = restoreSteps(app);
const calls = (tenant) =>
  writes(tenant).map(({ method, path }) => `${method} ${path.split('/').at(-1)}`);

describe('a filter that is not restored along with its policy', () => {
  async function filtered() {
    const { source, target } = await pair();
    const assignments = [allDevices(source.directory.add(FILTERS, filter()))];
    source.directory.add(CATALOG, policy('Filtered', { assignments }));
    return { target, id: await backup(source, FILTERS, CATALOG) };
  }
  const collections = [CATALOG];

  it.each([
    [{ rule: 'wide' }, 'another rule'],
    [{ platform: 'iOS' }, 'another platform'],
  ])('is not its namesake with %j, unless mapped', async (other, why) => {
    const { target, id } = await filtered();
    const namesake = target.directory.add(FILTERS, { ...filter(), ...other });
    expect((await restore(target, id, { collections })).message).toContain(why);
    expect(audience(named(target, 'Filtered'))).toEqual([]);
    await restore(target, id, { collections, mappings: { Laptops: namesake.id } });
    expect(audience(named(target, 'Filtered'))).toEqual(['all']);
  });

  it('is not used if its rule has changed since the preview', async () => {
    const { target, id } = await filtered();
    const namesake = target.directory.add(FILTERS, filter());
    const plan = await preview(target, id, { collections });
    expect(plan.item('Filtered').problems).toEqual([]);
    target.directory.update(FILTERS, namesake.id, { rule: 'wide' });
    expect((await execute(target, plan)).outcome).toBe('partially_succeeded');
    expect(audience(named(target, 'Filtered'))).toEqual([]);
  });
});

describe('mappings', () => {
  it('cannot make one group of an included and an excluded one', async () => {
    const { source, target } = await pair();
    const [staff, exempt] = ['Staff', 'Exempt'].map((name) => source.directory.addGroup(name));
    source.directory.add(
      CATALOG,
      policy('Both', { assignments: [include(staff), exclude(exempt)] }),
    );
    const mappings = { Exempt: target.directory.addGroup('Staff').id };
    const run = await restore(target, await backup(source, CATALOG), { mappings });
    expect(run.item('Both').message).toContain('assignments are left untouched');
    expect(calls(target)).toEqual(['POST configurationPolicies']);
  });

  it('apply to the group alone where a filter and a tag have its name', async () => {
    const { source, target } = await pair();
    const [own, theirs] = [source, target].map(({ directory }) => ({
      tag: directory.add(TAGS, { displayName: 'Pilot' }),
      filter: directory.add(FILTERS, filter('narrow', 'Pilot')),
    }));
    const assignments = [include(source.directory.addGroup('Pilot'), own.filter)];
    source.directory.add(CATALOG, policy('Shared', { assignments, roleScopeTagIds: [own.tag.id] }));
    const group = target.directory.addGroup('Early');
    await restore(target, await backup(source, CATALOG), { mappings: { Pilot: group.id } });
    expect(named(target, 'Shared')).toMatchObject({
      roleScopeTagIds: [theirs.tag.id],
      assignments: [include(group, theirs.filter)],
    });
  });
});

describe('the order of writes', () => {
  it('takes devices away before the settings change, and adds them after', async () => {
    const tenant = await app.tenant();
    const assignments = [include(tenant.directory.addGroup('Pilot'))];
    const { id } = tenant.directory.add(CATALOG, policy('Strict', { assignments }));
    const original = await backup(tenant, CATALOG);
    tenant.directory.update(CATALOG, id, policy('Strict', { assignments: [allDevices()] }, 2));
    await restore(tenant, (await restore(tenant, original)).result.safety_backup_id);
    expect(calls(tenant)).toEqual(['POST assign', `PUT ${id}`, `PUT ${id}`, 'POST assign']);
  });

  it('gives a policy set its members and its audience together, or neither', async () => {
    const tenant = await app.tenant();
    const sets = `${AM}/policySets`;
    const member = tenant.directory.add(
      `${AM}/mobileApps`,
      typed('webApp', { displayName: 'Wiki' }),
    );
    const [pilot, staff] = ['Pilot', 'Staff'].map((name) => tenant.directory.addGroup(name));
    const { id } = tenant.directory.add(sets, {
      displayName: 'Set',
      items: [typed('mobileAppPolicySetItem', { payloadId: member.id, intent: 'required' })],
      assignments: [include(pilot)],
    });
    const original = await backup(tenant, sets);
    tenant.directory.update(sets, id, { items: [], assignments: [include(staff)] });
    expect((await preview(tenant, original, { assignments: 'skip' })).result.refuse).toBe(1);
    expect((await restore(tenant, original)).outcome).toBe('succeeded');
    expect(calls(tenant)).toEqual(['POST update']);
  });
});

describe('rights', () => {
  const [roles, grants] = [`${DM}/roleDefinitions`, `${DM}/roleAssignments`];
  const grant = (displayName: string, group) => ({
    displayName,
    members: [group.id],
    scopeType: 'allDevices',
    roleScopeTagIds: ['0'],
  });

  it('keep the Default tag on a role assignment, which would see everything without it', async () => {
    const { source, target } = await pair();
    const [admins] = [source, target].map(({ directory }) => directory.addGroup('Admins'));
    const resourceActions = [{ allowedResourceActions: ['Microsoft.Intune_Audit_Read'] }];
    source.directory.add(roles, {
      displayName: 'Auditor',
      rolePermissions: [{ resourceActions }],
      roleAssignments: [grant('Untagged only', admins)],
    });
    await restore(target, await backup(source, roles));
    expect(target.directory.objects(grants)).toMatchObject([{ roleScopeTagIds: ['0'] }]);
  });

  it('to a built-in role are not taken from another tenant’s own administrators', async () => {
    const { source, target } = await pair();
    const builtIn = named(target, 'Read Only Operator', roles);
    target.directory.update(roles, builtIn.id, {
      roleAssignments: [grant('Help desk', target.directory.addGroup('Desk'))],
    });
    expect(target.directory.objects(grants)).toHaveLength(1);
    expect((await restore(target, await backup(source, roles))).outcome).toBe('succeeded');
    expect(calls(target)).toEqual([]);
  });
});

describe('an enforced Conditional Access policy', () => {
  const policies = `${CA}/policies`;
  const rule = (users = {}, more = {}) => ({
    displayName: 'Require MFA',
    conditions: { users: { includeUsers: ['All'], excludeUsers: [], ...users } },
    ...more,
  });

  it('keeps its emergency account against another tenant’s backup', async () => {
    const { source, target } = await pair();
    source.directory.add(policies, rule({}, { state: 'enabled' }));
    target.directory.add(policies, rule({ excludeUsers: [randomUUID()] }, { state: 'enabled' }));
    expect((await preview(target, await backup(source, policies))).items).toMatchObject([
      { action: 'refuse', message: expect.stringContaining('excludeUsers') },
    ]);
  });

  it('is not switched off by a file that has no state', async () => {
    const tenant = await app.tenant();
    tenant.directory.add(policies, rule({}, { state: 'enabled' }));
    const id = await importFiles(tenant, { 'a.json': typed('conditionalAccessPolicy', rule()) });
    expect((await preview(tenant, id)).result.unchanged).toBe(1);
  });
});
