import { describe, expect, it } from 'vitest';
import { base64, DM, settings, useStandIns } from './harness.ts';

const FILTERS = `${DM}/assignmentFilters`;
const context = useStandIns();
const statuses = (reply: any) =>
  reply.body.responses.map(({ status }: any) => status).sort((a: number, b: number) => a - b);

describe('$batch', () => {
  it('answers out of order, with a next link inside an item', async () => {
    const graph = await context.tenant();
    const { id } = graph.directory.add(`${DM}/configurationPolicies`, { settings: settings(30) });
    const { responses } = (
      await graph.batch([`${DM}/configurationPolicies/${id}/settings`, 'groups', 'nothing'])
    ).body;
    expect(responses.map((item: any) => [item.id, item.status])).toEqual([
      ['1', 200],
      ['0', 200],
      ['2', 400],
    ]);
    expect(await graph.list(responses[1].body['@odata.nextLink'])).toHaveLength(5);
    expect(context.standIns.sandbox.counts(graph.directory)).toEqual({
      roundTrips: 2,
      reads: 4,
      writes: 0,
      tokens: 1,
      throttled: 0,
    });
  });

  const get = (id: string, rest = {}) => ({ id, method: 'GET', url: '/groups', ...rest });

  it.each([
    ['21 items', Array.from({ length: 21 }, (_, index) => get(String(index)))],
    ['ids that differ only in case', [get('a'), get('A')]],
    ['an absolute URL', [get('a', { url: 'https://127.0.0.1/beta/groups' })]],
    ['a body without Content-Type', [get('a', { method: 'POST', body: {} })]],
  ])('refuses %s', async (_case, requests) => {
    expect(await (await context.tenant()).status('POST', '$batch', { requests })).toBe(400);
  });

  it('fails an item whose dependency failed', async () => {
    const requests = [get('a', { url: '/nothing' }), get('b', { dependsOn: ['a'] })];
    expect(statuses(await (await context.tenant()).post('$batch', { requests }))).toEqual([
      400, 424,
    ]);
  });
});

describe('throttling', () => {
  it('takes 100 writes in a window, counts batch items singly, and spares other tenants', async () => {
    const graph = await context.tenant({ behaviour: { throttling: true } });
    const write = {
      method: 'POST',
      url: `/${FILTERS}`,
      headers: { 'Content-Type': 'application/json' },
      body: { displayName: 'F' },
    };
    const requests = Array.from({ length: 17 }, (_, id) => ({ ...write, id }));
    await Promise.all(Array.from({ length: 6 }, () => graph.post('$batch', { requests })));
    expect(graph.directory.objects(FILTERS)).toHaveLength(100);
    expect(context.standIns.sandbox.counts(graph.directory).throttled).toBe(2);
    expect(
      Number((await graph.post(FILTERS, write.body)).headers.get('retry-after')),
    ).toBeGreaterThan(0);
    expect(await graph.status('GET', FILTERS)).toBe(200);
    const other = await context.tenant({ behaviour: { throttling: true } });
    expect(await other.status('POST', FILTERS, write.body)).toBe(201);
  });

  it('can leave out Retry-After', async () => {
    const graph = await context.tenant({ behaviour: { alwaysThrottled: true, retryAfter: false } });
    const { status, headers } = await graph.call('GET', FILTERS);
    expect([status, headers.has('retry-after')]).toEqual([429, false]);
  });
});

describe('faults', () => {
  it('reach one item of a batch, or the batch as a whole', async ({ onTestFinished }) => {
    const graph = await context.tenant();
    const { sandbox } = context.standIns;
    onTestFinished(
      sandbox.intercept(({ path }) => (path === '/groups' ? { status: 503 } : undefined)),
    );
    expect(statuses(await graph.batch(['groups', FILTERS]))).toEqual([200, 503]);
    onTestFinished(sandbox.interceptBatch(() => ({ status: 502 })));
    expect((await graph.batch([FILTERS])).status).toBe(502);
  });

  it.each([
    [{ drop: true }, 0],
    [{ drop: true, perform: true }, 1],
    [{ truncate: true }, 1],
  ] as const)('%o breaks the connection and leaves %i objects', async (fault, created) => {
    const graph = await context.tenant();
    const remove = context.standIns.sandbox.intercept(() => fault);
    await expect(graph.post(FILTERS, { displayName: 'F' }).finally(remove)).rejects.toThrow(
      /fetch failed|terminated/,
    );
    expect(graph.directory.objects(FILTERS)).toHaveLength(created);
  });

  it('can hide a new object from reads', async () => {
    const graph = await context.tenant({ behaviour: { readAfterCreateLagMs: 60_000 } });
    const { id } = (await graph.post(FILTERS, { displayName: 'F' })).body;
    expect([await graph.status('GET', `${FILTERS}/${id}`), await graph.list(FILTERS)]).toEqual([
      404,
      [],
    ]);
  });
});

describe('Multi Admin Approval', () => {
  async function requested() {
    const graph = await context.tenant({ behaviour: { multiAdminApproval: true } });
    const first = await graph.call(
      'POST',
      FILTERS,
      { displayName: 'F' },
      { 'x-msft-approval-justification': base64('Restore') },
    );
    const code = first.headers.get('x-msft-approval-code')!;
    const repeat = async (displayName = 'F') =>
      (await graph.call('POST', FILTERS, { displayName }, { 'x-msft-approval-code': code })).status;
    return { graph, first, code, repeat };
  }

  it('performs the approved write, and only that one, once', async () => {
    const { graph, first, code, repeat } = await requested();
    expect([first.status, first.body.error.code, await repeat()]).toEqual([
      403,
      'ApprovalRequired',
      403,
    ]);
    expect(graph.directory.approvals()).toMatchObject([{ id: code, justification: 'Restore' }]);
    graph.directory.approve();
    expect(
      await graph.list(`${DM}/operationApprovalRequests?$filter=requestId eq '${code}'`),
    ).toMatchObject([{ status: 'approved' }]);
    expect([await repeat('Other'), await repeat(), await repeat()]).toEqual([400, 201, 400]);
    expect(graph.directory.objects(FILTERS)).toHaveLength(1);
  });

  it('opens no request without a justification', async () => {
    const graph = await context.tenant({ behaviour: { multiAdminApproval: true } });
    expect(await graph.status('POST', FILTERS, { displayName: 'F' })).toBe(403);
    expect(graph.directory.approvals()).toEqual([]);
  });

  it.each(['reject', 'expire'] as const)('writes nothing after %s', async (decision) => {
    const { graph, code, repeat } = await requested();
    graph.directory[decision](code);
    expect([await repeat(), graph.directory.objects(FILTERS)]).toEqual([400, []]);
  });
});
