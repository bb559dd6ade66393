/** A tenant's recurring runs, by cron expression. */

export { cronSchema, timeZoneSchema } from './cron.ts';
export { cronSlots, isSchedulable, scheduledOperation } from './due-slots.ts';
export { scheduleSchema, type ScheduleView } from './replies.ts';
export {
  MAX_SCHEDULES,
  type Schedule,
  ScheduleStore,
  type TenantSchedules,
} from './schedule-store.ts';
export type { ScheduleServices } from './services.ts';
