import { randomUUID } from 'node:crypto';
import { checkReply } from './openapi.ts';

export interface Reply {
  status: number;
  headers: Headers;
  /** Parsed when it is JSON. */
  body: any;
  bytes: Buffer;
}

export interface RequestOptions {
  /** Sent as JSON, unless it is a string, bytes or a form. */
  body?: any;
  headers?: Record<string, string>;
}

/** A caller of the HTTP API. Paths are below `/api/v1`. */
export class Api {
  constructor(
    readonly url: string,
    readonly token: string | undefined,
  ) {}

  async request(
    method: string,
    path: string,
    { body, headers }: RequestOptions = {},
  ): Promise<Reply> {
    const isRaw =
      body === undefined ||
      typeof body === 'string' ||
      body instanceof FormData ||
      body instanceof Uint8Array;
    const response = await fetch(this.url + path, {
      method,
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(!isRaw && { 'content-type': 'application/json' }),
        ...headers,
      },
      ...(body !== undefined && { body: isRaw ? body : JSON.stringify(body) }),
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get('content-type')?.includes('json');
    const parsed = isJson ? JSON.parse(bytes.toString()) : bytes.toString();
    const reply = { status: response.status, headers: response.headers, body: parsed, bytes };
    checkReply(method, path, reply);
    return reply;
  }

  get(path: string, headers?: Record<string, string>) {
    return this.request('GET', path, { headers });
  }

  post(path: string, body?: any, headers?: Record<string, string>) {
    return this.request('POST', path, { body, headers });
  }

  put(path: string, body?: any, headers?: Record<string, string>) {
    return this.request('PUT', path, { body, headers });
  }

  patch(path: string, body?: any, headers?: Record<string, string>) {
    return this.request('PATCH', path, { body, headers });
  }

  delete(path: string, headers?: Record<string, string>) {
    return this.request('DELETE', path, { headers });
  }

  /** The body of a call that must succeed. */
  async ok(method: string, path: string, body?: any, headers?: Record<string, string>) {
    const reply = await this.request(method, path, { body, headers });
    if (reply.status >= 300)
      throw new Error(`${method} ${path}: ${reply.status} ${reply.bytes.toString()}`);
    return reply.body;
  }

  /** The items of every page. */
  async all(path: string): Promise<any[]> {
    const items = [];
    let cursor = '';
    do {
      const page = await this.ok(
        'GET',
        `${path}${path.includes('?') ? '&' : '?'}limit=200&cursor=${cursor}`,
      );
      items.push(...page.items);
      cursor = page.next_cursor;
    } while (cursor);
    return items;
  }

  /** Creates a workspace and gives its path. */
  async workspace(slug = `w-${randomUUID().slice(0, 8)}`) {
    await this.ok('PUT', `/workspaces/${slug}`, { name: slug });
    return `/workspaces/${slug}`;
  }

  /** Starts an operation on the tenant at this path, and does not wait for it. */
  start(tenant: string, type: string, parameters?: object, connection_id?: string) {
    return this.ok('POST', `${tenant}/operations`, { type, parameters, connection_id });
  }

  async run(tenant: string, type: string, parameters?: object, connection_id?: string) {
    return this.finished(await this.start(tenant, type, parameters, connection_id));
  }

  async finished(run: { workspace: string; id: string }) {
    const latest = await this.ok('GET', runPath(run), undefined, { prefer: 'wait=100' });
    if (latest.status !== 'completed')
      throw new Error(`The run is stuck: ${JSON.stringify(latest)}`);
    return latest;
  }

  itemsOf(run: { workspace: string; id: string }) {
    return this.all(`${runPath(run)}/items`);
  }

  /** The items, with content, of the backup that a run made. */
  backupItems(run: any) {
    return this.all(
      `/workspaces/${run.workspace}/backups/${run.result.backup_id}/items?include=content`,
    );
  }
}

export function runPath(run: { workspace: string; id: string }) {
  return `/workspaces/${run.workspace}/runs/${run.id}`;
}
