import type { ReasonCode } from '../../core/reason-codes.ts';

export interface CapturedCollection {
  readonly collection: string;
  readonly count: number;
  /** Every object of the collection was listed. Each item says whether it was read whole. */
  readonly complete: boolean;
  /** False for a type that the tenant does not have, or that the app was never meant to read. */
  readonly available?: false | undefined;
  /** With these, a type that is not available could be protected too. */
  readonly missing_permissions?: readonly string[];
  readonly reason_code?: ReasonCode | undefined;
  readonly message?: string;
}
