import type { RunObserver } from '../runs/end-run.ts';

export const runObservers: readonly RunObserver[] = [];
