import type { AuditEvent } from '../core/access/audit.ts';
import type { Actor } from '../core/access/roles.ts';
import { newId } from '../core/ids.ts';
import type { JsonObject } from '../core/json.ts';
import { Problem } from '../core/problem.ts';
import type { Services } from '../app.ts';
import type { TenantChange } from './tenant-store.ts';
import { checkActive, revised, type Tenant } from './tenant.ts';
import * as set from './connection-set.ts';
import { type Connection, type Credential, UNKNOWN_HEALTH } from './connection.ts';
import type { OpenCredential } from './credential-input.ts';
import { noteRetirement, settleRetirement } from './retired-secrets.ts';

export interface ConnectionTarget {
  readonly tenant: Tenant;
  readonly connectionId: string;
  readonly actor: Actor;
  /** Sees the connection as it is at the moment of the change, and throws to refuse. */
  readonly precondition?: (connection: Connection) => void;
}

export function connectionEvent(action: string, id: string, details: JsonObject = {}): AuditEvent {
  return { action, target: { type: 'connection', id }, details };
}

export function credentialEvent(
  id: string,
  { type, client_id, expires_at }: Credential,
): AuditEvent {
  return connectionEvent('credential.set', id, { type, client_id, expires_at });
}

/** The vault comes first: until a row points to the new version, the old one goes on working. */
export async function storeCredential(
  services: Services,
  connection: Pick<Connection, 'id' | 'credential'>,
  { value, ...described }: OpenCredential,
): Promise<Credential> {
  const name = connection.credential?.secret?.name ?? `conn-${connection.id}`;
  return { ...described, secret: value === null ? null : await services.vault.write(name, value) };
}

async function retire(
  services: Services,
  tenant: Tenant,
  id: string,
  credential: Credential | null,
): Promise<void> {
  if (!credential?.secret) return;
  await settleRetirement(services, await noteRetirement(services, tenant, id, credential.secret));
}

/** Retires the new secret if the change is refused. After any other error the row may point to it. */
async function orRetire(
  services: Services,
  { tenant, connectionId }: Pick<ConnectionTarget, 'tenant' | 'connectionId'>,
  credential: Credential | null,
  change: Promise<Tenant>,
): Promise<Tenant> {
  try {
    return await change;
  } catch (error) {
    if (error instanceof Problem) await retire(services, tenant, connectionId, credential);
    throw error;
  }
}

function changeConnection(
  services: Services,
  target: ConnectionTarget,
  decide: (tenant: Tenant, connection: Connection) => TenantChange | undefined,
): Promise<Tenant> {
  return services.tenants.change(target.tenant, target.actor, (tenant) => {
    const connection = set.getConnection(tenant, target.connectionId);
    target.precondition?.(connection);
    return decide(tenant, connection);
  });
}

/** Makes a change that drops the connection's present secret, and retires that secret. */
async function dropSecret(
  services: Services,
  target: ConnectionTarget,
  decide: (tenant: Tenant, connection: Connection) => TenantChange,
): Promise<Tenant> {
  const { tenant, connectionId } = target;
  let dropped = set.getConnection(tenant, connectionId).credential;
  if (dropped?.secret) await noteRetirement(services, tenant, connectionId, dropped.secret);
  const changed = await changeConnection(services, target, (current, connection) => {
    dropped = connection.credential;
    return decide(current, connection);
  });
  await retire(services, tenant, connectionId, dropped);
  return changed;
}

export async function createConnection(
  services: Services,
  tenant: Tenant,
  fields: Pick<Connection, 'provider' | 'display_name' | 'entra_tenant_id' | 'enabled'>,
  given: OpenCredential | undefined,
  actor: Actor,
): Promise<{ tenant: Tenant; connectionId: string }> {
  const bare = set.newConnection({ id: newId(), ...fields, credential: null });
  const add = (current: Tenant, credential: Credential | null): TenantChange => {
    checkActive(current);
    const added = set.withNewConnection(current, { ...bare, credential });
    const isFirst = set.connectionsOf(added, bare.provider).length === 1;
    return {
      tenant: isFirst ? set.withDefault(added, bare) : added,
      audit: [
        connectionEvent('connection.created', bare.id, fields),
        ...(credential ? [credentialEvent(bare.id, credential)] : []),
      ],
    };
  };
  // A rehearsal, so that a request which will be refused puts nothing in the vault.
  add(tenant, null);
  const credential = given ? await storeCredential(services, bare, given) : null;
  const change = services.tenants.change(tenant, actor, (current) => add(current, credential));
  const connectionId = bare.id;
  return {
    tenant: await orRetire(services, { tenant, connectionId }, credential, change),
    connectionId,
  };
}

export function updateConnection(
  services: Services,
  target: ConnectionTarget,
  changes: Partial<Pick<Connection, 'display_name' | 'enabled'>>,
): Promise<Tenant> {
  return changeConnection(services, target, (tenant, connection) => {
    checkActive(tenant);
    return {
      tenant: set.withChangedConnection(tenant, revised(connection, changes)),
      audit: [connectionEvent('connection.updated', connection.id, changes)],
    };
  });
}

export function makeDefault(services: Services, target: ConnectionTarget): Promise<Tenant> {
  return changeConnection(services, target, (tenant, connection) => {
    checkActive(tenant);
    if (set.isDefault(tenant, connection)) return undefined;
    const audit = [connectionEvent('connection.made_default', connection.id)];
    return { tenant: set.withDefault(tenant, connection), audit };
  });
}

/** Points the connection at a credential that `storeCredential` has put in the vault. */
export function switchCredential(
  services: Services,
  target: ConnectionTarget,
  credential: Credential,
): Promise<Tenant> {
  const change = dropSecret(services, target, (tenant, connection) => {
    checkActive(tenant);
    const changed = revised(connection, { credential, health: UNKNOWN_HEALTH });
    const audit = [credentialEvent(connection.id, credential)];
    return { tenant: set.withChangedConnection(tenant, changed), audit };
  });
  return orRetire(services, target, credential, change);
}

/** Allowed on an archived tenant too, so that its secrets can be removed. */
export async function deleteConnection(
  services: Services,
  target: ConnectionTarget,
): Promise<void> {
  await dropSecret(services, target, (tenant, connection) => ({
    tenant: set.withoutConnection(tenant, connection),
    audit: [connectionEvent('connection.deleted', connection.id)],
  }));
}
