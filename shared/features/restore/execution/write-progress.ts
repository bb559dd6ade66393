import type { Approval } from '../../../intune/approval.ts';
import type { EntryFormat } from '../../../runs/write-journal.ts';

/** How far one object's restore has come. It is stored before each write, and holds no content. */
export interface WriteProgress {
  /** Set once this run has created the object. */
  createdId?: string;
  /** A create was sent again after the first could not be found. */
  createdTwice?: boolean;
  /** The state that the object must still have, if not the preview's. Null once a write is sent. */
  expected?: string | null;
  /** The digests of the writes that Graph has accepted. */
  sent: string[];
  /** A write that was sent, and whose result is not known. */
  unconfirmed?: string;
  /** Every write is sent. Only the reading back is left. */
  written?: boolean;
  approval?: Approval;
  /** Properties that Graph refused, such as retired ones. Their blank values are not sent. */
  leftOut?: string[];
  /** How many retries have followed failures that may be transient. */
  setbacks: number;
  /** Since when it has waited for Graph to show something, and for what. */
  watching?: { readonly what: string; readonly since: number };
  /** Nothing is to be done before then. */
  pause?: Pause;
}

type StoredProgress = Omit<WriteProgress, 'unconfirmed'> & { doubt?: string | undefined };

export const storedProgress: EntryFormat<WriteProgress, StoredProgress> = {
  read: ({ doubt, ...rest }) => ({ ...rest, unconfirmed: doubt }),
  write: ({ unconfirmed, ...rest }) => ({ ...rest, doubt: unconfirmed }),
};

export interface Pause {
  readonly until: number;
  readonly reason: string;
}

export function newProgress(): WriteProgress {
  return { sent: [], setbacks: 0 };
}

export function hasWritten({ createdId, sent }: WriteProgress): boolean {
  return createdId !== undefined || sent.length > 0;
}

export function pauseFor(ms: number, reason: string): Pause {
  return { until: Date.now() + Math.ceil(ms), reason };
}

/** The next pause of a growing back-off, or undefined after `patienceMs` of waiting for `what`. */
export function watch(
  progress: WriteProgress,
  what: string,
  patienceMs: number,
): Pause | undefined {
  if (progress.watching?.what !== what) progress.watching = { what, since: Date.now() };
  const spent = Date.now() - progress.watching.since;
  if (spent < patienceMs) {
    return pauseFor(Math.min(Math.max(spent, patienceMs / 60), patienceMs - spent), what);
  }
  delete progress.watching;
  return undefined;
}
