import { expect, it, vi } from 'vitest';
import { createCertificate } from '../../../../infra/local/standins/index.ts';
import { post } from '../../../../shared/features/webhooks/post.ts';
import { startReceiver } from './receiver.ts';

const message = { headers: {}, body: '{"text":"é"}' };
const toLoopback = () => vi.fn(async () => [{ address: '127.0.0.1', family: 4 }]);
const local = { allowLoopback: true, resolve: toLoopback() };
const trusted = () => createCertificate(process.env.TENANTOPS_TEST_TLS_DIR!);

it('resolves the name once, and connects to that address', async () => {
  const receiver = await startReceiver(await trusted());
  const guard = { allowLoopback: true, resolve: toLoopback() };
  const answer = await post(`https://localhost:${receiver.port}/`, message, guard);
  expect(answer).toEqual({ status: 204, error: null });
  expect(guard.resolve).toHaveBeenCalledOnce();
  expect(receiver.received[0]?.json).toEqual({ text: 'é' });
});

it('opens no connection to a name or a literal that leads to a refused address', async () => {
  const receiver = await startReceiver(await trusted());
  const guard = { allowLoopback: false, resolve: toLoopback() };
  for (const url of [`https://hooks.test:${receiver.port}/`, receiver.url]) {
    expect(await post(url, message, guard)).toEqual({ status: null, error: 'target_refused' });
  }
  expect(guard.resolve).toHaveBeenCalledOnce();
  expect(receiver.connections).toBe(0);
});

it("sends nothing to a server that has another name's certificate", async () => {
  const receiver = await startReceiver(await trusted());
  const answer = await post(`https://hooks.test:${receiver.port}/`, message, local);
  expect(answer.error).toBe('tls_failed');
  expect(receiver.received).toEqual([]);
});

it('follows no redirect', async () => {
  const [receiver, other] = [await startReceiver(), await startReceiver()];
  receiver.answer = (response) => response.writeHead(307, { location: other.url }).end();
  expect(await post(receiver.url, message, local)).toEqual({
    status: 307,
    error: 'redirect_refused',
  });
  expect(other.connections).toBe(0);
});

it('tells an unknown name, a dropped connection and silence apart', async () => {
  const resolve = () => Promise.reject(Object.assign(new Error('no'), { code: 'ENOTFOUND' }));
  const unknown = await post('https://hooks.test/', message, { allowLoopback: false, resolve });
  expect(unknown.error).toBe('name_not_resolved');
  const receiver = await startReceiver();
  receiver.answer = (response) => response.destroy();
  expect((await post(receiver.url, message, local)).error).toBe('connection_failed');
  receiver.answer = () => {};
  expect((await post(receiver.url, message, local, 50)).error).toBe('timed_out');
});

it('does not wait for a body that never ends', async () => {
  const receiver = await startReceiver();
  receiver.answer = (response) => response.writeHead(200).write('and so on');
  expect(await post(receiver.url, message, local)).toEqual({ status: 200, error: null });
});
