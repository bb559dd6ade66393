import pLimit from 'p-limit';
import { now } from '../../core/ids.ts';
import { logError } from '../../core/log.ts';
import type { Orchestrations } from '../../runs/run.ts';
import { startRun } from '../../runs/start-gate.ts';
import type { Services } from '../../app.ts';
import { nextSlot } from './cron.ts';
import { scheduledOperation } from './operations.ts';
import { type Schedule, ScheduleStore } from './schedule-store.ts';

interface Slot {
  readonly workspace: string;
  readonly tenantId: string;
  readonly schedule: Schedule;
  readonly dueAt: string;
}

const WORKSPACES_AT_ONCE = 8;
const STARTS_AT_ONCE = 16;

/**
 * The run is made first and the schedule moved on second, so a crash loses no slot. The slot is
 * the start's idempotency key, so trying it again, or twice at once, gives the same run.
 */
async function startSlot(
  services: Services,
  orchestrations: Orchestrations,
  { workspace, tenantId, schedule, dueAt }: Slot,
): Promise<void> {
  const store = new ScheduleStore(services.config);
  const tenant = await services.tenants.get(workspace, tenantId);
  if (tenant.archived_at) return store.advance(tenant, schedule, { next_due_at: null });
  const { run } = await startRun(services, orchestrations, {
    workspace,
    tenant,
    operation: scheduledOperation(services, schedule.type),
    parameters: schedule.parameters,
    initiator: { kind: 'schedule', id: schedule.id },
    idempotencyKey: dueAt,
  });
  // The run stands for every slot up to its start. One that was active already, for all until now.
  const servedUntil = run.created_at >= dueAt ? run.created_at : now();
  await store.advance(tenant, schedule, {
    next_due_at: nextSlot(schedule.cron, schedule.time_zone, servedUntil),
    last_due_at: dueAt,
    last_run_id: run.id,
  });
}

async function dueSlots(services: Services, workspace: string): Promise<Slot[]> {
  const at = now();
  const slots: Slot[] = [];
  for await (const { tenant_id, schedules } of new ScheduleStore(services.config).active(
    workspace,
  )) {
    for (const schedule of schedules) {
      const dueAt = schedule.next_due_at;
      if (dueAt && dueAt <= at) slots.push({ workspace, tenantId: tenant_id, schedule, dueAt });
    }
  }
  return slots;
}

/** Only starts runs, and calls no provider. A slot that cannot be started stays due. */
export async function startDueRuns(
  services: Services,
  orchestrations: Orchestrations,
): Promise<void> {
  const start = (slot: Slot): Promise<void> =>
    startSlot(services, orchestrations, slot).catch((error: unknown) => {
      const { workspace, tenantId, schedule } = slot;
      const fields = { workspace, tenant_id: tenantId, schedule_id: schedule.id };
      logError('schedule.start_failed', error, fields);
    });
  await pLimit(WORKSPACES_AT_ONCE).map(await services.workspaces.slugs(), async (workspace) => {
    try {
      await pLimit(STARTS_AT_ONCE).map(await dueSlots(services, workspace), start);
    } catch (error) {
      logError('schedule.read_failed', error, { workspace });
    }
  });
}
