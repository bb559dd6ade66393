import { newConnection } from '../../shared/connections/connection-set.ts';
import { newId } from '../../shared/core/ids.ts';
import type { Graph } from '../../shared/microsoft/graph.ts';
import { ProviderGateway } from '../../shared/microsoft/provider-gateway.ts';
import type { Settings } from '../../shared/core/settings.ts';
import { newTenant } from '../../shared/connections/tenant.ts';
import type { Lab } from './credential-file.ts';

/** The product's gateway in this process, so that samples can be removed even if the host is gone. */
export async function openGraph(lab: Lab, settings: Settings): Promise<Graph> {
  const { directoryId: entra_tenant_id, cloud, credential } = lab;
  const { value: _value, ...described } = credential;
  const noIdentity = { getToken: () => Promise.resolve(null) };
  const session = await new ProviderGateway(settings, noIdentity).open({
    tenant: newTenant({ id: newId(), workspace: 'live-test', name: 'Lab', entra_tenant_id, cloud }),
    connection: newConnection({
      id: newId(),
      provider: 'microsoft',
      display_name: 'Lab',
      entra_tenant_id,
      enabled: true,
      credential: { ...described, secret: null },
    }),
    credential,
  });
  return session.graph;
}
