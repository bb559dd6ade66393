import { ManagedIdentityCredential } from '@azure/identity';
import {
  createCertificate,
  type StandIns,
  startStandIns,
} from '../../infra/local/standins/index.ts';
import type { SandboxTenant } from '../../infra/local/standins/types/sandbox.ts';
import { newConnection } from '../../shared/connections/connection-set.ts';
import type { ResolvedConnection } from '../../shared/connections/resolve-connection.ts';
import { newId } from '../../shared/core/ids.ts';
import { ProviderGateway } from '../../shared/microsoft/provider-gateway.ts';
import { parseSettings } from '../../shared/core/settings.ts';
import { newTenant } from '../../shared/connections/tenant.ts';

export function resolvedFor({
  entraTenantId,
  clientId,
  clientSecret,
}: SandboxTenant): ResolvedConnection {
  const credential = { type: 'client_secret', client_id: clientId, expires_at: null } as const;
  return {
    tenant: newTenant({
      id: newId(),
      workspace: 'acme',
      name: 'Contoso',
      entra_tenant_id: entraTenantId,
      cloud: 'global',
    }),
    connection: newConnection({
      id: newId(),
      provider: 'microsoft',
      display_name: 'Main',
      entra_tenant_id: entraTenantId,
      enabled: true,
      credential: { ...credential, secret: { name: 'conn', version: '1' } },
    }),
    credential: { ...credential, value: clientSecret },
  };
}

/** Points this process's managed identity at the stand-ins, and gives settings that use them. */
export function useStandInIdentity(standIns: StandIns, overrides: Record<string, string>) {
  const identity = {
    IDENTITY_ENDPOINT: standIns.identityEndpoint,
    IDENTITY_HEADER: standIns.identityHeader,
  };
  // The identity library reads these itself, and without them would look for a metadata address.
  Object.assign(process.env, identity);
  return parseSettings({
    ...identity,
    TENANTOPS_STORAGE_CONNECTION_STRING: 'unused',
    TENANTOPS_KEY_VAULT_URL: standIns.vaultUrl,
    TENANTOPS_API_ISSUER: standIns.api.issuer,
    TENANTOPS_API_AUDIENCE: standIns.api.audience,
    TENANTOPS_API_JWKS_URL: standIns.api.jwksUrl,
    TENANTOPS_PORTAL_URL: 'http://127.0.0.1/console',
    TENANTOPS_PROVIDER_URL: standIns.providerUrl,
    TENANTOPS_RETRY_BASE_MS: '4',
    TENANTOPS_WRITES_PER_20_SECONDS: '100000',
    ...overrides,
  });
}

/** The real gateway against the sandbox, without the host or storage. */
export async function openSandbox(overrides: Record<string, string> = {}) {
  const standIns = await startStandIns({
    tls: await createCertificate(process.env.TENANTOPS_TEST_TLS_DIR!),
  });
  const gateway = new ProviderGateway(
    useStandInIdentity(standIns, overrides),
    new ManagedIdentityCredential(),
  );
  return {
    standIns,
    sandbox: standIns.sandbox,
    gateway,
    graphFor: async (tenant: SandboxTenant) => (await gateway.open(resolvedFor(tenant))).graph,
    close: () => standIns.close(),
  };
}
