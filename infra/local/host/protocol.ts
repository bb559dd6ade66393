/**
 * Azure may deliver an activity twice. `after` delivers each again once it has finished, as after
 * a crash that lost the result; `concurrent` delivers each twice at once.
 */
export type Redelivery = 'off' | 'after' | 'concurrent';

/** Passed to the host process as JSON, in its only argument. */
export interface HostOptions {
  appPath: string;
  port: number;
  timers: boolean;
  redelivery: Redelivery;
}

export type HostCommand = { fireTimer: string } | { redelivery: Redelivery };

/** The host's first message is its origin or why it has none; later ones answer commands. */
export interface HostMessage {
  id: number;
  origin?: string;
  error?: string;
}

export const STARTUP_MESSAGE_ID = 0;
