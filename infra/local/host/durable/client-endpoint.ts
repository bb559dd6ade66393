import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { jsonReply, readBody, serve, type Reply } from '../http-server.ts';
import { splitPath } from '../routes.ts';
import type { Engine } from './engine.ts';
import type { Instance } from './instance.ts';

/** Serves what `df.getClient` calls, and returns the binding data that points a client here. */
export async function serveDurableClient(engine: Engine): Promise<string> {
  // Only the app learns this path, so no other local program or web page can start work.
  const secretPath = randomUUID();
  const origin = await serve(0, async (request) => {
    const url = new URL(request.url ?? '', 'http://127.0.0.1');
    const [first, ...path] = splitPath(url.pathname);
    return first === secretPath ? answer(engine, request, path, url.searchParams) : { status: 404 };
  });
  return JSON.stringify({
    taskHubName: 'local',
    creationUrls: {},
    managementUrls: { id: 'INSTANCEID' },
    rpcBaseUrl: `${origin}/${secretPath}/`,
  });
}

async function answer(
  engine: Engine,
  request: IncomingMessage,
  [resource, target, detail]: string[],
  query: URLSearchParams,
): Promise<Reply> {
  const call = `${request.method} ${resource}`;
  if (call === 'POST orchestrators' && target) {
    const id = detail ?? randomUUID();
    const input: unknown = JSON.parse((await readBody(request)).toString() || 'null');
    return (await engine.start(target, id, input)) === 'started'
      ? jsonReply(202, { id })
      : jsonReply(409, { Message: 'An Orchestration instance with this id already exists.' });
  }

  if (resource === 'instances' && request.method !== 'POST' && !detail) {
    const found = target
      ? [await engine.get(target)].filter((instance) => instance !== undefined)
      : (await engine.store.list()).filter((instance) => matches(instance, query));
    if (request.method === 'DELETE') {
      for (const { instanceId } of found) await engine.purge(instanceId);
      return found.length > 0
        ? jsonReply(200, { instancesDeleted: found.length })
        : { status: 404 };
    }
    if (!target) return jsonReply(200, found.map(statusOf));
    if (!found[0]) return { status: 404 };
    return jsonReply(found[0].runtimeStatus === 'Running' ? 202 : 200, statusOf(found[0]));
  }

  if (call === 'POST instances' && target && detail === 'terminate') {
    if (await engine.terminate(target, query.get('reason') ?? '')) return { status: 202 };
    return { status: (await engine.get(target)) ? 410 : 404 };
  }
  return jsonReply(501, { Message: `The local host does not support ${call} ${detail ?? ''}` });
}

function statusOf({ history: _history, ...status }: Instance): Omit<Instance, 'history'> {
  return status;
}

function matches({ createdTime, runtimeStatus }: Instance, query: URLSearchParams): boolean {
  return (
    createdTime >= (query.get('createdTimeFrom') ?? createdTime) &&
    createdTime <= (query.get('createdTimeTo') ?? createdTime) &&
    (query.get('runtimeStatus')?.split(',').includes(runtimeStatus) ?? true)
  );
}
