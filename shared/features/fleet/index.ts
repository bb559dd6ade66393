/** How each tenant stands, and what about it needs a person. */
import type { Feature } from '../../runs/feature.ts';
import { updateSummary } from './observer.ts';
import type { FleetServices } from './services.ts';

export { type Attention, attentionOf } from './attention.ts';
export { forgetBackup } from './observer.ts';
export { standingSchema, type StandingView } from './replies.ts';
export type { FleetServices } from './services.ts';
export { NO_RUNS, type Summary, SummaryStore } from './summaries.ts';

export const fleetFeature: Feature<FleetServices> = {
  observers: [{ runCompleted: updateSummary }],
};
