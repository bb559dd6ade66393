import { z } from 'zod';
import { findConnection, withChangedConnection } from '../connections/connection-set.ts';
import { credentialVersion, type Health } from '../connections/connection.ts';
import { now } from '../ids.ts';
import type { JsonObject } from '../json.ts';
import { confirmDirectory } from '../microsoft/provider-gateway.ts';
import { itemKey, type RunItem } from '../runs/run-items.ts';
import type { Ending } from '../runs/run.ts';
import { probeAccess } from './health/probe-access.ts';
import type { ProviderOperation, RunContext } from './operation.ts';

const healthOf: Partial<Record<Ending['outcome'], Health['status']>> = {
  succeeded: 'healthy',
  partially_succeeded: 'degraded',
  failed: 'unhealthy',
  blocked: 'unhealthy',
};

/** These say nothing about the connection. */
const OUR_FAULTS = ['secret_store_unavailable', 'operation_interrupted', 'unknown_error'];

async function storeHealth(
  { services, run }: RunContext<unknown, unknown>,
  ending: Ending,
): Promise<void> {
  const status = OUR_FAULTS.includes(ending.reason ?? '') ? undefined : healthOf[ending.outcome];
  if (!status || !run.tenant_id) return;
  const health: Health = {
    status,
    reason_code: ending.reason ?? null,
    checked_at: now(),
    run_id: run.id,
  };
  await services.tenants.change(
    { workspace: run.workspace, id: run.tenant_id },
    run.initiator,
    (tenant) => {
      const connection = findConnection(tenant, run.context.provider_connection_id);
      // A verdict on a credential that has been replaced since is no verdict on the connection.
      if (!connection || credentialVersion(connection.credential) !== run.checkpoint?.credential)
        return undefined;
      return { tenant: withChangedConnection(tenant, { ...connection, health }), audit: [] };
    },
  );
}

export const healthCheck: ProviderOperation = {
  type: 'provider.health_check',
  description: 'Signs in anew, proves access with real calls, and says which operations are ready.',
  role: 'operator',
  writes: false,
  needsProvider: true,
  freshToken: true,
  permissions: [],
  parameters: z.strictObject({}),

  async step(context) {
    const { services, run, tenant, graph, claims } = context;
    const [directory, access] = await Promise.all([
      confirmDirectory(graph, tenant.entra_tenant_id),
      probeAccess(graph, claims?.roles),
    ]);
    const operations = services.operations.flatMap((operation): JsonObject[] => {
      if (!operation.needsProvider) return [];
      const missing = operation.permissions.filter((one) => access.has(one) === false);
      const unlicensed =
        access.licensed === false &&
        operation.permissions.some((one) => one.startsWith('DeviceManagement'));
      return [
        {
          type: operation.type,
          ready: missing.length === 0 && !unlicensed,
          missing_permissions: missing,
          unverified_permissions: operation.permissions.filter(
            (one) => access.has(one) === undefined,
          ),
        },
      ];
    });
    const result = {
      token: { ok: true, roles: claims?.roles ?? null },
      directory: {
        entra_tenant_id: tenant.entra_tenant_id,
        name: directory?.name ?? null,
        confirmed: directory !== undefined || claims?.tid !== undefined,
      },
      licence: { intune: access.licensed },
      operations,
    };
    const items = operations.map((operation, index): [string, RunItem] => [
      itemKey(index),
      {
        ...operation,
        next_steps: operation.ready
          ? []
          : [access.licensed === false ? 'tenant.check_licence' : 'connection.grant_consent'],
      },
    ]);
    await services.runItems.put(run.id, items);
    return { end: { ...access.verdict, result, progress: { done: 1, total: 1 } } };
  },

  async conclude(context, ending) {
    await storeHealth(context, ending);
    return ending;
  },
};
