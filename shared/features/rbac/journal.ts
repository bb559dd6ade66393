import type { Run } from '../../runs/run.ts';
import type { RunServices } from '../../runs/services.ts';
import { WriteJournal } from '../../runs/write-journal.ts';
import type { Change, Part } from './part.ts';

export interface Entry {
  readonly action: Change['action'];
  /**
   * `sent` may or may not have been carried out. `declined` was not. `queued` waits for someone
   * else's approval request.
   */
  readonly status: 'sent' | 'written' | 'declined' | 'held' | 'queued';
  /** When it got this status, in epoch milliseconds. */
  readonly since: number;
  readonly sends: number;
  /** The Multi Admin Approval request that holds the write. */
  readonly code?: string | undefined;
}

export type Journal = WriteJournal<Part['object'], Entry>;

export function openJournal(services: RunServices, run: Run): Promise<Journal> {
  return WriteJournal.open(services, run, 'onboarding');
}

/** Zero until something has been sent. */
export function lastWriteAt({ entries }: Journal): number {
  return Math.max(0, ...[...entries.values()].map(({ since }) => since));
}
