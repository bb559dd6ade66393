import { MICROSOFT } from '../../connections/connection.ts';
import { connectionsOf } from '../../connections/connection-set.ts';
import { now } from '../../core/ids.ts';
import type { Engine } from '../../runs/engine.ts';
import type { DueRun, Timetable } from '../../runs/scheduler.ts';
import { healthCheck } from './check.ts';

/** Each enabled connection is due once a day. */
export const dailyChecks: Timetable<Engine> = {
  name: 'health',
  async due(services, workspace) {
    const day = now().slice(0, 10);
    const due: DueRun[] = [];
    for await (const tenant of services.tenants.scan(workspace)) {
      if (tenant.archived_at) continue;
      for (const { id } of connectionsOf(tenant, MICROSOFT).filter(({ enabled }) => enabled)) {
        due.push({
          logFields: { connection_id: id },
          request: () => ({
            workspace,
            tenant,
            operation: healthCheck,
            parameters: {},
            initiator: { kind: 'schedule', id: 'daily-health' },
            connectionId: id,
            idempotencyKey: `${day} ${id}`,
          }),
        });
      }
    }
    return due;
  },
};
