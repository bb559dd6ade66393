import type { HttpRequest, HttpResponseInit } from '@azure/functions';
import type { z } from 'zod';
import type { Services } from '../../../shared/app.ts';
import type { Tenant } from '../../../shared/connections/tenant.ts';
import type { Actor, Caller, Role } from '../../../shared/core/access/roles.ts';
import type { Orchestrations } from '../../../shared/runs/run.ts';

export const API_BASE = '/api/v1';
export const WORKSPACE = '/workspaces/{slug}';
export const TENANT = `${WORKSPACE}/tenants/{tenant_id}`;
export const CONNECTION = `${TENANT}/connections/{connection_id}`;
export const BACKUP = `${WORKSPACE}/backups/{backup_id}`;

export interface Call<Body = unknown, Query = unknown> {
  readonly request: HttpRequest;
  readonly services: Services;
  readonly orchestrations: Orchestrations;
  readonly caller: Caller;
  readonly actor: Actor;
  /** The slug in the path, or '' if there is none. */
  readonly workspace: string;
  /** Throws 403 unless the caller has this role in the workspace. */
  readonly requireRole: (role: Role) => void;
  /** The GUID that stands for `{<kind>_id}` in the path. Anything else is a 404. */
  readonly id: (kind: string) => string;
  /** The tenant in the path. */
  readonly tenant: () => Promise<Tenant>;
  readonly body: Body;
  readonly query: Query;
}

interface Described {
  /** The function's name, and the operation id in OpenAPI. */
  readonly name: string;
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the API's base. */
  readonly path: string;
  readonly summary: string;
}

export interface PublicRoute extends Described {
  readonly access: 'public';
  handle(request: HttpRequest): Promise<HttpResponseInit> | HttpResponseInit;
}

export interface GuardedRoute<Body = unknown, Query = unknown> extends Described {
  /** A role is the least one needed in the path's workspace. */
  readonly access: 'signed-in' | 'platform-admin' | Role;
  /** Lets a platform administrator in although the workspace does not exist yet. */
  readonly createsWorkspace?: true;
  /** For a JSON body. A route that takes uploads reads the request itself. */
  readonly body?: z.ZodType<Body>;
  readonly query?: z.ZodType<Query>;
  handle(call: Call<Body, Query>): Promise<HttpResponseInit> | HttpResponseInit;
}

export type Route = PublicRoute | GuardedRoute;

/** Only lets TypeScript infer `body` and `query` from the schemas. */
export function route<Body, Query>(definition: GuardedRoute<Body, Query>): Route {
  return definition;
}
