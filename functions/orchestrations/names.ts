/** Durable replays running orchestrations by these names, so they must not change. */
export const RUN_ORCHESTRATOR = 'operationRun';
export const ADVANCE_RUN = 'advanceRun';
export const ABANDON_RUN = 'abandonRun';
