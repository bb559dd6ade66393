import {
  type Connection,
  type Credential,
  isExpiring,
  MICROSOFT,
} from '../../shared/connections/connection.ts';
import {
  defaultConnectionId,
  findConnection,
  isDefault,
} from '../../shared/connections/connection-set.ts';
import type { Tenant } from '../../shared/connections/tenant.ts';

export type CredentialView = Pick<Credential, 'type' | 'client_id' | 'expires_at'>;

export interface ConnectionView extends Omit<Connection, 'credential' | 'revision'> {
  readonly tenant_id: string;
  readonly is_default: boolean;
  readonly credential: CredentialView | null;
  /** True from 30 days before the credential's known expiry. */
  readonly credential_expiring: boolean;
}

export interface TenantView extends Omit<Tenant, 'connections' | 'defaults' | 'revision'> {
  readonly status: 'active' | 'archived';
  readonly connection_count: number;
  /** The connection that Microsoft operations use unless another is named. */
  readonly default_connection: ConnectionView | null;
}

export function connectionView(tenant: Tenant, connection: Connection): ConnectionView {
  const { credential, revision: _revision, ...shown } = connection;
  return {
    ...shown,
    tenant_id: tenant.id,
    is_default: isDefault(tenant, connection),
    credential: credential && {
      type: credential.type,
      client_id: credential.client_id,
      expires_at: credential.expires_at,
    },
    credential_expiring: isExpiring(credential),
  };
}

export function tenantView(tenant: Tenant): TenantView {
  const { id, workspace, name, entra_tenant_id, cloud, archived_at, created_at, updated_at } =
    tenant;
  const connection = findConnection(tenant, defaultConnectionId(tenant, MICROSOFT));
  return {
    id,
    workspace,
    name,
    entra_tenant_id,
    cloud,
    status: archived_at ? 'archived' : 'active',
    connection_count: tenant.connections.length,
    default_connection: connection ? connectionView(tenant, connection) : null,
    archived_at,
    created_at,
    updated_at,
  };
}

export function etagOf({ revision }: { revision: number }): { etag: string } {
  return { etag: `"${revision}"` };
}
