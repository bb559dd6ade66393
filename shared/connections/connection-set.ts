/** The rules of a tenant's connections, as pure changes to the tenant. */
import { now } from '../core/ids.ts';
import { notFound, Problem } from '../core/problem.ts';
import { type Connection, UNKNOWN_HEALTH } from './connection.ts';
import type { Tenant } from './tenant.ts';

/** Keeps the tenant's row well inside Table Storage's size limit. */
export const MAX_CONNECTIONS = 200;

export function newConnection(
  fields: Omit<Connection, 'health' | 'revision' | 'created_at' | 'updated_at'>,
): Connection {
  const at = now();
  return { ...fields, health: UNKNOWN_HEALTH, revision: 1, created_at: at, updated_at: at };
}

export function findConnection(
  tenant: Tenant,
  id: string | null | undefined,
): Connection | undefined {
  return tenant.connections.find((connection) => connection.id === id);
}

export function getConnection(tenant: Tenant, id: string): Connection {
  const connection = findConnection(tenant, id);
  if (!connection) throw notFound('connection');
  return connection;
}

export function connectionsOf(tenant: Tenant, provider: string): Connection[] {
  return tenant.connections.filter((connection) => connection.provider === provider);
}

export function defaultConnectionId(tenant: Tenant, provider: string): string | undefined {
  // A provider may be called "constructor".
  return Object.hasOwn(tenant.defaults, provider) ? tenant.defaults[provider] : undefined;
}

export function isDefault(tenant: Tenant, connection: Connection): boolean {
  return defaultConnectionId(tenant, connection.provider) === connection.id;
}

export function withDefault(tenant: Tenant, connection: Connection): Tenant {
  return { ...tenant, defaults: { ...tenant.defaults, [connection.provider]: connection.id } };
}

/** Adds it and leaves the default alone. */
export function withNewConnection(tenant: Tenant, connection: Connection): Tenant {
  const twin = connectionsOf(tenant, connection.provider).find(
    (other) => other.entra_tenant_id === connection.entra_tenant_id,
  );
  if (twin) {
    const detail = 'The tenant already has a connection for this provider and directory.';
    throw new Problem(409, 'connection_exists', detail, { connection_id: twin.id });
  }
  if (tenant.connections.length >= MAX_CONNECTIONS) {
    const detail = `A tenant can have at most ${MAX_CONNECTIONS} connections.`;
    throw new Problem(409, 'too_many_connections', detail);
  }
  return { ...tenant, connections: [...tenant.connections, connection] };
}

export function withChangedConnection(tenant: Tenant, changed: Connection): Tenant {
  const connections = tenant.connections.map((other) =>
    other.id === changed.id ? changed : other,
  );
  return { ...tenant, connections };
}

export function withoutConnection(tenant: Tenant, connection: Connection): Tenant {
  if (isDefault(tenant, connection) && connectionsOf(tenant, connection.provider).length > 1) {
    const detail = 'Make another connection the default before deleting this one.';
    throw new Problem(409, 'default_connection_in_use', detail);
  }
  return {
    ...tenant,
    connections: tenant.connections.filter(({ id }) => id !== connection.id),
    defaults: Object.fromEntries(
      Object.entries(tenant.defaults).filter(([, id]) => id !== connection.id),
    ),
  };
}
