import { describe, expect, it, onTestFinished } from 'vitest';
import type { SandboxRequest } from '../../infra/local/standins/index.ts';
import { rbacOnboard } from '../../shared/features/rbac/onboard.ts';
import { runPath } from '../support/api.ts';
import { type TestTenant, useApp } from '../support/app.ts';
import { hold, intercept } from '../support/faults.ts';

const app = useApp({ settings: { TENANTOPS_LEASE_MS: '1500' } });

const ROLES = 'deviceManagement/roleDefinitions';
const ASSIGNMENTS = 'deviceManagement/roleAssignments';
const TAGS = 'deviceManagement/roleScopeTags';
const WRITTEN = ['groups', ROLES, ASSIGNMENTS];

const onboard = (tenant: TestTenant, parameters?: object) =>
  app.api.run(tenant.T, 'rbac.onboard', parameters);
const writes = (tenant: TestTenant) => app.sandbox.counts(tenant.directory).writes;
const actionsOf = async (run: any) => (await app.api.itemsOf(run)).map(({ action }) => action);
const writesTo = (collection: string) => (request: SandboxRequest) =>
  request.write && request.path === `/${collection}`;

function allowedBy({ directory }: TestTenant, run: any): string[] {
  const role: any = directory.get(ROLES, run.result.role_id);
  return role.rolePermissions[0].resourceActions[0].allowedResourceActions;
}

/** Exactly one of each exists, and they are tied together. */
function expectOnboarded({ directory, clientId }: TestTenant, run: any) {
  expect(run).toMatchObject({ outcome: 'succeeded', result: { verified: true } });
  const principal = directory.objects('servicePrincipals').find(({ appId }) => appId === clientId)!;
  const { group_id, role_id, assignment_id } = run.result;
  expect(directory.objects('groups')).toMatchObject([
    { id: group_id, securityEnabled: true, members: [{ id: principal.id }] },
  ]);
  expect(directory.objects(ROLES).filter(({ isBuiltIn }) => !isBuiltIn)).toMatchObject([
    { id: role_id },
  ]);
  expect(directory.objects(ASSIGNMENTS)).toMatchObject([
    { id: assignment_id, members: [group_id], roleDefinition: { id: role_id } },
  ]);
}

describe('onboarding', () => {
  it("goes on where Graph lists neither a group's owners nor Intune's actions", async () => {
    const tenant = await app.tenant();
    intercept(app, tenant, ({ path }) => {
      if (path.endsWith('/owners')) return { status: 404 };
      return path.endsWith('/resourceOperations')
        ? { status: 200, body: { value: [] } }
        : undefined;
    });
    expectOnboarded(tenant, await onboard(tenant));
  });

  it('needs only its listed permissions, and writes nothing in a dry run or a second run', async () => {
    const tenant = await app.tenant({ roles: rbacOnboard.permissions, behaviour: { pageSize: 1 } });
    const dry = await onboard(tenant, { dry_run: true });
    expect(dry).toMatchObject({
      outcome: 'succeeded',
      result: { changes: 4, verified: false, group_id: null },
    });
    expect(writes(tenant)).toBe(0);

    const first = await onboard(tenant);
    expectOnboarded(tenant, first);
    expect(await actionsOf(first)).toEqual(await actionsOf(dry));
    expect(allowedBy(tenant, first).filter((action) => !action.endsWith('_Read'))).toEqual([]);

    const second = await onboard(tenant);
    expect(second.result).toEqual({ ...first.result, changes: 0 });
    expect(writes(tenant)).toBe(3);
  });

  it('assigns a named role with the chosen scope and tags, whatever their names hold', async () => {
    const tenant = await app.tenant();
    const scope = tenant.directory.addGroup("O'Brien & Sons #1?");
    const byId = tenant.directory.addGroup('Berlin');
    const tag = tenant.directory.add(TAGS, { displayName: 'Europe' });
    const parameters = {
      group_name: "Zoë's 100% admins",
      role: 'read only operator',
      scope_groups: [scope.displayName, byId.id.toUpperCase()],
      scope_tags: ['Europe', '0'],
    };
    const run = await onboard(tenant, parameters);
    expect(tenant.directory.objects(ROLES)).toMatchObject([
      { id: run.result.role_id, isBuiltIn: true },
    ]);
    expect(tenant.directory.get(ASSIGNMENTS, run.result.assignment_id)).toMatchObject({
      scopeType: 'resourceScope',
      resourceScopes: [scope.id, byId.id].toSorted(),
      roleScopeTagIds: ['0', tag.id],
    });
    expect((await onboard(tenant, parameters)).result.changes).toBe(0);
  });

  it('brings its own role and assignment to what is asked, and never grants a delete', async () => {
    const tenant = await app.tenant();
    await onboard(tenant);
    const run = await onboard(tenant, { access: 'restore', scope: 'all_devices' });
    expectOnboarded(tenant, run);
    expect(await actionsOf(run)).toEqual(['unchanged', 'unchanged', 'update', 'update']);
    expect(allowedBy(tenant, run)).toContain('Microsoft.Intune_DeviceConfigurations_Assign');
    expect(allowedBy(tenant, run).join()).not.toMatch(/Delete|Wipe|RemoteTasks|Roles_(?!Read)/);
    expect(tenant.directory.objects(ASSIGNMENTS)[0]!.scopeType).toBe('allDevices');
  });

  it('repairs an assignment whose group was deleted', async () => {
    const tenant = await app.tenant();
    tenant.directory.remove('groups', (await onboard(tenant)).result.group_id);
    expectOnboarded(tenant, await onboard(tenant));
  });

  it('gives no role to a group that has the name and other members, unless its id is given', async () => {
    const tenant = await app.tenant();
    const user = tenant.directory.add('users', { displayName: 'Someone' });
    const { id } = tenant.directory.addGroup('TenantOps', { owners: [{ id: user.id }] });
    expect(await onboard(tenant)).toMatchObject({
      reason_code: 'onboarding_refused',
      message: expect.stringContaining(`group_id ${id}`),
    });
    expect(writes(tenant)).toBe(0);
    const run = await onboard(tenant, { group_id: id });
    expectOnboarded(tenant, run);
    expect(await actionsOf(run)).toEqual(['unchanged', 'create', 'create', 'create']);
  });
});

describe('it writes nothing', () => {
  const nothing = () => undefined;
  const twice = ({ directory }: TestTenant) =>
    ['tenantops', 'Tenantops'].map((name) => directory.addGroup(name));
  const reassigned = async (tenant: TestTenant) => {
    const { role_id } = (await onboard(tenant)).result;
    tenant.directory.add(ASSIGNMENTS, { displayName: 'Helpdesk', roleDefinition: { id: role_id } });
  };

  it.each<[string, object, (tenant: TestTenant) => unknown]>([
    ['no Intune role "Nobody"', { role: 'Nobody' }, nothing],
    ['no scope tag "Mars"', { scope_tags: ['Mars'] }, nothing],
    ['no group "Mars"', { scope_groups: ['Mars'] }, nothing],
    ['has no group', { group_id: crypto.randomUUID() }, nothing],
    ['2 groups named', {}, twice],
    [
      'not a security group',
      {},
      ({ directory }) => directory.addGroup('tenantops', { groupTypes: ['DynamicMembership'] }),
    ],
    ['did not make', {}, ({ directory }) => directory.add(ROLES, { displayName: 'tenantops' })],
    ['belongs to another role', { role: 'Read Only Operator' }, (tenant) => onboard(tenant)],
    ['has other assignments', { access: 'restore' }, reassigned],
  ])('when it must say: %s', async (says, parameters, prepare) => {
    const tenant = await app.tenant();
    await prepare(tenant);
    const before = writes(tenant);
    expect(await onboard(tenant, parameters)).toMatchObject({
      outcome: 'failed',
      reason_code: 'onboarding_refused',
      message: expect.stringContaining(says),
    });
    expect(writes(tenant)).toBe(before);
  });

  it.each(rbacOnboard.permissions)('without %s, which it names', async (lacking) => {
    const roles = [
      ...rbacOnboard.permissions.filter((one) => one !== lacking),
      'DeviceManagementRBAC.Read.All',
    ];
    const tenant = await app.tenant({ roles });
    expect(await onboard(tenant)).toMatchObject({
      reason_code: 'provider_permission_missing',
      message: expect.stringContaining(lacking),
    });
    expect(writes(tenant)).toBe(0);
  });

  it.each([
    [{ scope: 'groups' }, 'scope_groups'],
    [{ scope: 'all_devices', scope_groups: ['A'] }, 'scope_groups'],
    [{ role: 'A', access: 'read' }, 'access'],
    [{ group_id: crypto.randomUUID(), group_name: 'A' }, 'group_name'],
    [{ dry_run: 'true' }, 'dry_run'],
  ])('for parameters that contradict each other (%#)', async (parameters, field) => {
    const { T } = await app.bareTenant();
    const reply = await app.api.post(`${T}/operations`, { type: 'rbac.onboard', parameters });
    expect(reply.body).toMatchObject({ status: 400, field: `parameters.${field}` });
  });
});

describe('faults', () => {
  it('a create whose reply is lost is looked up, also while lists lag', async () => {
    const tenant = await app.tenant({ behaviour: { readAfterCreateLagMs: 300 } });
    intercept(app, tenant, ({ write }) => (write ? { drop: true, perform: true } : undefined));
    expectOnboarded(tenant, await onboard(tenant));
    expect(writes(tenant)).toBe(3);
  });

  it.each([
    ['groups', { drop: true }],
    [ASSIGNMENTS, { status: 400 }],
  ])('a create in %s that had no effect is sent again', async (collection, fault) => {
    const tenant = await app.tenant();
    let left = 1;
    intercept(app, tenant, (request) =>
      writesTo(collection)(request) && left-- > 0 ? fault : undefined,
    );
    expectOnboarded(tenant, await onboard(tenant));
  });

  it('a crash during any write leaves no duplicate', async () => {
    const tenants = await Promise.all(WRITTEN.map(() => app.tenant()));
    const holds = tenants.map((tenant, index) => hold(app, tenant, writesTo(WRITTEN[index]!)));
    const runs = await Promise.all(tenants.map(({ T }) => app.api.start(T, 'rbac.onboard')));
    await Promise.all(holds.map(({ reached }) => reached));
    await app.runtime.killHost();
    for (const { release } of holds) release();
    await app.runtime.restartHost();
    for (const [index, tenant] of tenants.entries()) {
      expectOnboarded(tenant, await app.api.finished(runs[index]));
    }
  });

  it('activities delivered twice at once make one of each', async () => {
    const tenant = await app.tenant();
    await app.runtime.duplicateActivities('concurrent');
    onTestFinished(() => app.runtime.duplicateActivities('off'));
    expectOnboarded(tenant, await onboard(tenant));
  });

  it('a write that Graph accepts and drops fails the verification', async () => {
    const tenant = await app.tenant();
    await onboard(tenant);
    intercept(app, tenant, ({ write }) => (write ? { status: 204 } : undefined));
    expect(await onboard(tenant, { scope: 'all_users' })).toMatchObject({
      outcome: 'failed',
      reason_code: 'verification_failed',
      message: expect.stringContaining('scopeType'),
      result: { verified: false },
    });
  });
});

describe('Multi Admin Approval', () => {
  /** Waits until the run shows that it waits for the directory's n-th request, and gives that. */
  async function nthRequest({ directory }: TestTenant, run: any, n: number) {
    await expect.poll(() => directory.approvals(), { timeout: 30_000 }).toHaveLength(n);
    const { id } = directory.approvals().find(({ status }) => status === 'needsApproval')!;
    await expect
      .poll(async () => (await app.api.ok('GET', runPath(run))).waiting?.reason, {
        timeout: 30_000,
      })
      .toContain(id);
    return id;
  }

  it('is awaited for the role and for the assignment', async () => {
    const tenant = await app.tenant({
      roles: rbacOnboard.permissions,
      behaviour: { multiAdminApproval: true },
    });
    const run = await app.api.start(tenant.T, 'rbac.onboard');
    for (const n of [1, 2]) tenant.directory.approve(await nthRequest(tenant, run, n));
    expectOnboarded(tenant, await app.api.finished(run));
    expect(tenant.directory.approvals()).toHaveLength(2);
  });

  it('finds its own request again when the reply that named it was lost', async () => {
    const tenant = await app.tenant({ behaviour: { multiAdminApproval: true } });
    const stop = app.sandbox.intercept(({ write, path, directory }) =>
      write && directory === tenant.directory.id && path.endsWith('/roleDefinitions')
        ? (stop(), { drop: true, perform: true })
        : undefined,
    );
    const run = await app.api.start(tenant.T, 'rbac.onboard');
    for (const n of [1, 2]) tenant.directory.approve(await nthRequest(tenant, run, n));
    expectOnboarded(tenant, await app.api.finished(run));
    expect(tenant.directory.approvals()).toHaveLength(2);
  });

  it.each(['reject', 'expire'] as const)(
    'ends the run on %s, naming what exists',
    async (decide) => {
      const tenant = await app.tenant({ behaviour: { multiAdminApproval: true } });
      const run = await app.api.start(tenant.T, 'rbac.onboard');
      tenant.directory[decide](await nthRequest(tenant, run, 1));
      expect(await app.api.finished(run)).toMatchObject({
        outcome: 'failed',
        reason_code: 'provider_approval_required',
        result: { group_id: tenant.directory.objects('groups')[0]!.id, role_id: null },
      });
    },
  );
});
