/** Histories in flight hold these names. They cannot change. */
export const RUN_ORCHESTRATOR = 'operationRun';
export const ADVANCE_RUN = 'advanceRun';
export const ABANDON_RUN = 'abandonRun';
