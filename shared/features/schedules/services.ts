import type { Engine } from '../../runs/engine.ts';
import type { ScheduleStore } from './schedule-store.ts';

export interface ScheduleServices extends Engine {
  readonly schedules: ScheduleStore;
}
