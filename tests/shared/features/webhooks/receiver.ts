import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Received {
  path: string;
  headers: Record<string, string>;
  text: string;
  json: any;
}

/** A webhook receiver on loopback, for one test. Assign to `answer` to change how it replies. */
export async function startReceiver(tls?: { cert: string; key: string }) {
  const handle = (request: IncomingMessage, response: ServerResponse) =>
    void text(request).then((body) => {
      const headers = request.headers as Record<string, string>;
      receiver.received.push({ path: request.url!, headers, text: body, json: JSON.parse(body) });
      receiver.answer(response);
    });
  const server = tls ? createTlsServer(tls, handle) : createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const receiver = {
    port,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}/hook/path-secret-${port}`,
    connections: 0,
    received: [] as Received[],
    answer: (response: ServerResponse): unknown => response.writeHead(204).end(),
  };
  server.on('connection', () => receiver.connections++);
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return receiver;
}
