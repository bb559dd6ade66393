import pLimit from 'p-limit';
import { connectionsOf } from '../../connections/connection-set.ts';
import { MICROSOFT } from '../../connections/connection.ts';
import { now } from '../../core/ids.ts';
import { logError } from '../../core/log.ts';
import type { Orchestrations } from '../../runs/run.ts';
import { startRun, type StartRequest } from '../../runs/start-gate.ts';
import type { Services } from '../../app.ts';
import { healthCheck } from './check.ts';

const AT_ONCE = 8;

async function checksOf(
  services: Services,
  workspace: string,
  day: string,
): Promise<StartRequest[]> {
  const requests: StartRequest[] = [];
  for await (const tenant of services.tenants.scan(workspace)) {
    if (tenant.archived_at) continue;
    for (const { id } of connectionsOf(tenant, MICROSOFT).filter(({ enabled }) => enabled)) {
      requests.push({
        workspace,
        tenant,
        operation: healthCheck,
        parameters: {},
        initiator: { kind: 'schedule', id: 'daily-health' },
        connectionId: id,
        idempotencyKey: `${day} ${id}`,
      });
    }
  }
  return requests;
}

/**
 * Starts today's health check of each enabled connection that has not had it. It waits for no
 * run and calls no provider, so one tenant's trouble delays no other.
 */
export async function startDailyChecks(
  services: Services,
  orchestrations: Orchestrations,
): Promise<void> {
  const day = now().slice(0, 10);
  const limit = pLimit(AT_ONCE);
  const start = (request: StartRequest): Promise<unknown> =>
    startRun(services, orchestrations, request).catch((error: unknown) => {
      logError('health.start_failed', error, { connection_id: request.connectionId });
    });
  await pLimit(AT_ONCE).map(await services.workspaces.slugs(), async (workspace) => {
    try {
      await limit.map(await checksOf(services, workspace, day), start);
    } catch (error) {
      logError('health.start_failed', error, { workspace });
    }
  });
}
