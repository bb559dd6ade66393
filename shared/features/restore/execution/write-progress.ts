import type { Approval } from '../../../intune/approval.ts';

/** How far one object's restore has come. It is stored before each write, and holds no content. */
export interface Flight {
  /** Set once this run has created the object. */
  createdId?: string;
  /** A create was sent again after the first could not be found. */
  createdTwice?: boolean;
  /** The state that the object must still have, if not the preview's. Null once a write has left. */
  expected?: string | null;
  /** The digests of the writes that Graph has accepted. */
  sent: string[];
  /** A write that was sent, and whose result is not known. */
  doubt?: string;
  /** Every write is sent. Only the reading back is left. */
  written?: boolean;
  approval?: Approval;
  /** Properties that say nothing and that Graph would not take, as in an older file. */
  leftOut?: string[];
  /** How often a call has failed in a way that may pass. */
  setbacks: number;
  /** Since when it has waited for Graph to show something, and for what. */
  watching?: { readonly what: string; readonly since: number };
  /** Nothing is to be done before then. */
  pause?: Pause;
}

export interface Pause {
  readonly until: number;
  readonly reason: string;
}

export function newFlight(): Flight {
  return { sent: [], setbacks: 0 };
}

export function hasWritten({ createdId, sent }: Flight): boolean {
  return createdId !== undefined || sent.length > 0;
}

export function pauseFor(ms: number, reason: string): Pause {
  return { until: Date.now() + Math.ceil(ms), reason };
}

/** Pauses that grow longer, until `patienceMs` has been spent on one thing. Then undefined. */
export function watch(flight: Flight, what: string, patienceMs: number): Pause | undefined {
  if (flight.watching?.what !== what) flight.watching = { what, since: Date.now() };
  const spent = Date.now() - flight.watching.since;
  if (spent < patienceMs) {
    return pauseFor(Math.min(Math.max(spent, patienceMs / 60), patienceMs - spent), what);
  }
  delete flight.watching;
  return undefined;
}
