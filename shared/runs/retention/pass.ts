import type { Orchestrations } from '../run.ts';
import type { Services } from '../../app.ts';
import type { Settings } from '../../core/settings.ts';
import type { Table } from '../../core/storage/table.ts';
import type { Budget } from './budget.ts';

/** What is older than its cutoff has expired. */
export type Cutoffs = Readonly<
  Record<'runs' | 'history' | 'backups' | 'versions' | 'scratch', string>
>;

/** One walk over all that is stored. It can take several firings, and keeps its cutoffs. */
export interface Pass {
  readonly services: Services;
  readonly orchestrations: Orchestrations;
  /** Retention's own bookmarks. */
  readonly marks: Table;
  readonly cutoffs: Cutoffs;
  readonly budget: Budget;
}

const DAY_MS = 86_400_000;

export function cutoffsAt(settings: Settings, time: number): Cutoffs {
  const ago = (days: number): string => new Date(Math.max(0, time - days * DAY_MS)).toISOString();
  const runDays = settings.TENANTOPS_KEEP_RUNS_DAYS;
  return {
    runs: ago(runDays),
    // Histories and idempotency keys point to runs, so they must not outlast them.
    history: ago(Math.min(settings.TENANTOPS_KEEP_HISTORY_DAYS, runDays)),
    backups: ago(settings.TENANTOPS_KEEP_BACKUPS_DAYS),
    versions: ago(settings.TENANTOPS_KEEP_VERSIONS_DAYS),
    // An upload is stored a moment before its run is made.
    scratch: ago(1 / 24),
  };
}
