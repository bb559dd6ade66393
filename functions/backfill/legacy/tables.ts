/** The legacy tables: each column that the backfill reads, with the names it may go by. */

const DIRECTORY = ['entra_tenant_id', 'azure_tenant_id', 'aad_tenant_id', 'directory_id'];

export const tenantsTable = {
  columns: {
    id: ['id', 'legacy_id'],
    tenant_id: ['tenant_id', ...DIRECTORY],
    workspace_id: ['workspace_id', 'workspace'],
    name: ['name', 'display_name', 'tenant_name'],
    cloud: ['cloud'],
    app_client_id: ['app_client_id', 'client_id'],
    app_client_secret: ['app_client_secret', 'client_secret'],
    deleted_at: ['deleted_at', 'archived_at'],
    /** Never read: it shows that the connections were sent in place of the tenants. */
    is_default: ['is_default'],
    provider: ['provider'],
  },
  required: ['id', 'tenant_id'],
} as const;

export const connectionsTable = {
  columns: {
    id: ['id', 'provider_connection_id', 'connection_id'],
    tenant_id: ['tenant_id', 'legacy_tenant_id'],
    provider: ['provider', 'provider_name'],
    entra_tenant_id: DIRECTORY,
    display_name: ['display_name', 'name', 'label'],
    is_default: ['is_default', 'default'],
    status: ['status', 'state'],
    enabled: ['enabled', 'is_enabled', 'is_active', 'active'],
    deleted_at: ['deleted_at'],
  },
  required: ['id', 'tenant_id', 'provider', 'entra_tenant_id', 'is_default'],
} as const;

export const credentialsTable = {
  columns: {
    provider_connection_id: ['provider_connection_id', 'connection_id'],
    type: ['type', 'credential_type'],
    payload: ['payload', 'encrypted_payload'],
    deleted_at: ['deleted_at'],
  },
  required: ['provider_connection_id', 'payload'],
} as const;
