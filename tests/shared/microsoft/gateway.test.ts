import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { SandboxRequest } from '../../../infra/local/standins/types/sandbox.ts';
import { parseRetryAfter } from '../../../shared/microsoft/backoff.ts';
import { cloudSchema, endpointsOf } from '../../../shared/connections/clouds.ts';
import { graphError } from '../../../shared/microsoft/graph-errors.ts';
import { confirmDirectory } from '../../../shared/microsoft/provider-gateway.ts';
import { openSandbox, resolvedFor } from '../../support/graph.ts';
import { SCRIPTS, script } from '../../support/reference-tenant.ts';

let world: Awaited<ReturnType<typeof openSandbox>>;
beforeAll(async () => {
  world = await openSandbox({ TENANTOPS_PROVIDER_TIMEOUT_MS: '3000' });
});
afterAll(() => world.close());

/** A Graph whose first requests meet these faults, in order. */
async function graphWith(...faults: any[]) {
  const tenant = world.sandbox.addTenant({ behaviour: { pageSize: 2 } });
  const graph = await world.graphFor(tenant);
  const seen: SandboxRequest[] = [];
  onTestFinished(
    world.sandbox.intercept((request) =>
      request.kind === 'graph' ? faults[seen.push(request) - 1] : undefined,
    ),
  );
  return { ...tenant, graph, seen };
}

describe('reads', () => {
  it('match shuffled batch replies to their callers, and send again only what failed', async () => {
    const { graph, directory, seen } = await graphWith(undefined, { status: 429 }, { status: 503 });
    const ids = Array.from(
      { length: 30 },
      (_, index) => directory.add(SCRIPTS, script(`s${index}`)).id,
    );
    const read = await Promise.all(ids.map((id) => graph.get(`${SCRIPTS}/${id}`)));
    expect(read.map(({ id }) => id)).toEqual(ids);
    expect(seen).toHaveLength(32);
    expect(world.sandbox.counts(directory).roundTrips).toBeLessThanOrEqual(4);
  });

  it('of Intune do not wait while Conditional Access is throttled', async () => {
    const { graph, seen } = await graphWith({ status: 429, headers: { 'Retry-After': '4' } });
    const throttled = graph.list('identity/conditionalAccess/policies');
    await expect.poll(() => seen[0]?.status).toBe(429);
    await graph.list(SCRIPTS);
    await graph.list(SCRIPTS);
    expect(seen).toHaveLength(3);
    expect(await throttled).toEqual([]);
  });

  it('follow pages that begin inside a batch', async () => {
    const { graph, directory } = await graphWith();
    for (const name of 'abcde') directory.add(SCRIPTS, script(name));
    expect(
      (await Promise.all([graph.list(SCRIPTS), graph.list(SCRIPTS)])).map((list) => list.length),
    ).toEqual([5, 5]);
  });

  it('cross an empty page, and follow its link exactly', async () => {
    const link = `${world.standIns.providerUrl}/beta/${SCRIPTS}?note=https://a.example/b%3D%3D`;
    const { graph, seen } = await graphWith(
      { status: 200, body: { value: [], '@odata.nextLink': link } },
      { status: 200, body: { value: [{ id: '1' }] } },
    );
    expect(await graph.list(SCRIPTS)).toEqual([{ id: '1' }]);
    expect(seen[1]!.query).toEqual({ note: 'https://a.example/b==' });
  });

  it('do not take the token to another host', async () => {
    const link = `${world.standIns.vaultUrl.replace('127.0.0.1', 'localhost')}/beta/more`;
    const { graph } = await graphWith({
      status: 200,
      body: { value: [], '@odata.nextLink': link },
    });
    await expect(graph.list(SCRIPTS)).rejects.toMatchObject({
      reason: 'provider_rejected',
      message: expect.stringContaining('another host'),
    });
  });

  it('do not take an answer without a list for an empty one', async () => {
    const { graph } = await graphWith({ status: 200, body: { note: 'maintenance' } });
    await expect(graph.list(SCRIPTS)).rejects.toMatchObject({ reason: 'provider_rejected' });
  });

  it.each([
    ['a dropped connection', { drop: true }],
    ['a cut reply', { truncate: true }],
    ['no answer in time', new Promise(() => {})],
    ['an expired token', { status: 401, body: { error: { code: 'InvalidAuthenticationToken' } } }],
  ])('get past %s', async (_name, fault) => {
    const { graph, directory, seen } = await graphWith(fault);
    directory.add(SCRIPTS, script('One'));
    expect(await graph.list(SCRIPTS)).toHaveLength(1);
    expect(seen).toHaveLength(2);
  });

  it.each([
    [429, 'rate_limited', 8],
    [503, 'provider_unavailable', 5],
    [400, 'provider_rejected', 1],
  ])('give up on %i as %s after %i attempts', async (status, reason, attempts) => {
    const { graph, seen } = await graphWith(...Array.from({ length: 20 }, () => ({ status })));
    await expect(graph.get(SCRIPTS)).rejects.toMatchObject({ reason });
    expect(seen).toHaveLength(attempts);
  });
});

describe('a read', () => {
  const expired = { status: 401, body: { error: { code: 'InvalidAuthenticationToken' } } };

  it('renews a token that expires while it waits out a throttle, but only once', async () => {
    const { graph } = await graphWith({ status: 429 }, expired, undefined, expired, expired);
    expect(await graph.list(SCRIPTS)).toEqual([]);
    await expect(graph.list(SCRIPTS)).rejects.toMatchObject({ reason: 'provider_auth_failed' });
  });

  it.each([204, 400, 403, 404, 413])("does not take a batch's %i for its own", async (status) => {
    const { graph, directory } = await graphWith();
    onTestFinished(world.sandbox.interceptBatch(() => ({ status })));
    const ids = ['a', 'b'].map((name) => directory.add(SCRIPTS, script(name)).id);
    const read = await Promise.all(ids.map((id) => graph.get(`${SCRIPTS}/${id}`)));
    expect(read.map(({ id }) => id)).toEqual(ids);
  });

  it.each([[[]], [[{ id: '1' }]]])('gives up on endless pages of %j', async (value) => {
    const pages = Array.from({ length: 300 }, (_, page) => ({
      status: 200,
      body: { value, '@odata.nextLink': `${world.standIns.providerUrl}/beta/more?page=${page}` },
    }));
    const { graph } = await graphWith(...pages);
    await expect(graph.list(SCRIPTS)).rejects.toThrow('without anything new');
  });

  it.each(['..', '.', '%2e%2E', '../assignments'])('is not sent for the id %s', async (id) => {
    const { graph, seen } = await graphWith();
    await expect(graph.get(`${SCRIPTS}/${id}`)).rejects.toThrow('no URL can hold');
    await expect(graph.write('DELETE', `${SCRIPTS}/${id}`)).rejects.toThrow('no URL can hold');
    expect(seen).toEqual([]);
  });

  it('does not take an invalid licence type for a missing licence', () => {
    const body = { error: { code: 'BadRequest', message: 'Invalid licenseType in the request.' } };
    expect(graphError({ status: 400, headers: {}, body }).reason).toBe('provider_rejected');
  });
});

describe('a create', () => {
  it('is not sent again by a worker that lost its run during a throttle', async () => {
    const { graph: _graph, seen, ...tenant } = await graphWith({ status: 429 });
    const beforeWrite = () =>
      seen.length === 0 ? Promise.resolve() : Promise.reject(new Error('Taken over.'));
    const { graph } = await world.gateway.open(resolvedFor(tenant), { beforeWrite });
    await expect(graph.write('POST', SCRIPTS, script('Once'))).rejects.toThrow('Taken over.');
    expect(tenant.directory.objects(SCRIPTS)).toEqual([]);
  });

  it.each([
    { status: 503, perform: true },
    { status: 504, perform: true },
    { drop: true, perform: true },
    { truncate: true },
  ])('is not repeated after %j', async (fault) => {
    const { graph, directory } = await graphWith(fault);
    await expect(graph.write('POST', SCRIPTS, script('Once'))).rejects.toMatchObject({
      details: { unsure: true },
    });
    expect(directory.objects(SCRIPTS)).toHaveLength(1);
  });

  it('is repeated after a 429', async () => {
    const { graph, directory } = await graphWith({ status: 429 });
    await graph.write('POST', SCRIPTS, script('Once'));
    expect(directory.objects(SCRIPTS)).toHaveLength(1);
  });
});

describe('signing in', () => {
  it('is tried again after a fault at Entra', async () => {
    const faults = [
      { status: 503 },
      { status: 429, body: 'slow down', headers: { 'Retry-After': '0' } },
      { drop: true } as const,
    ];
    onTestFinished(
      world.sandbox.intercept(({ kind }) => (kind === 'token' ? faults.shift() : undefined)),
    );
    const tenant = world.sandbox.addTenant();
    expect((await world.gateway.open(resolvedFor(tenant))).claims?.tid).toBe(tenant.entraTenantId);
    expect(faults).toEqual([]);
  });

  it('takes no unreadable token on trust', async () => {
    const token = {
      status: 200,
      body: { token_type: 'Bearer', expires_in: 3599, access_token: 'opaque' },
    };
    onTestFinished(world.sandbox.intercept(({ kind }) => (kind === 'token' ? token : undefined)));
    await expect(world.gateway.open(resolvedFor(world.sandbox.addTenant()))).rejects.toThrow(
      'Graph answered 401',
    );
  });

  it('asks Graph whose directory it is', async () => {
    const { graph, entraTenantId, directory } = await graphWith();
    expect(await confirmDirectory(graph, entraTenantId)).toEqual({ name: directory.name });
    await expect(confirmDirectory(graph, 'another')).rejects.toMatchObject({
      reason: 'tenant_target_mismatch',
    });
  });
});

const nested = (Message: string) =>
  JSON.stringify({
    _version: 3,
    Message: `${Message} - Operation ID (for customer support): 0 - Url: https://fef.example`,
  });

it.each([
  [
    403,
    'Forbidden',
    nested('Needs a scope'),
    'provider_permission_missing',
    'Graph answered 403 Forbidden: Needs a scope',
  ],
  [
    401,
    'UnknownError',
    JSON.stringify({ ErrorCode: 'Forbidden', Message: nested('Denied') }),
    'provider_permission_missing',
    'Graph answered 401 Forbidden: Denied',
  ],
  [
    400,
    'BadRequest',
    'Request not applicable to target tenant.',
    'provider_not_licensed',
    'Graph answered 400 BadRequest: Request not applicable to target tenant.',
  ],
  [
    403,
    'ApprovalRequired',
    '',
    'provider_approval_required',
    'Graph answered 403 ApprovalRequired.',
  ],
  [
    404,
    'ResourceNotFound',
    nested('Gone'),
    'provider_rejected',
    'Graph answered 404 ResourceNotFound: Gone',
  ],
])('maps %i %s', (status, code, text, reason, message) => {
  expect(
    graphError({ status, headers: {}, body: { error: { code, message: text } } }),
  ).toMatchObject({ reason, message });
});

it.each([
  ['2.128', 2128],
  ['0', 0],
  ['', undefined],
  ['soon', undefined],
  ['Wed, 21 Oct 2015 07:28:00 GMT', 0],
])('reads Retry-After %j', (header, ms) => {
  expect(parseRetryAfter(header)).toBe(ms);
});

it.each([
  ['GCC', 'login.microsoftonline.com', 'graph.microsoft.com'],
  ['GCC High', 'login.microsoftonline.us', 'graph.microsoft.us'],
  ['USGovDoD', 'login.microsoftonline.us', 'dod-graph.microsoft.us'],
  ['china', 'login.chinacloudapi.cn', 'microsoftgraph.chinacloudapi.cn'],
])('knows the hosts of %s', (cloud, login, graph) => {
  expect(endpointsOf(cloudSchema.parse(cloud), undefined)).toEqual({
    loginUrl: `https://${login}`,
    graphUrl: `https://${graph}`,
  });
});
