/** Plans a restore (`planning/`), and carries the plan out (`execution/`). */
import type { Feature } from '../../runs/feature.ts';
import { restoreExecute } from './execute.ts';
import { restorePreview } from './preview.ts';
import type { RestoreServices } from './services.ts';

export type { Result } from './execution/execution-state.ts';
export { PlanStore } from './plan-store.ts';
export { namesakesOf } from './planning/match.ts';
export type { PlanEntry } from './planning/plan.ts';
export type { RestoreProblem } from './planning/problems.ts';
export type { PreviewTerms } from './preview.ts';
export type { RestoreServices } from './services.ts';

export const restoreFeature: Feature<RestoreServices> = {
  operations: [restorePreview, restoreExecute],
};
