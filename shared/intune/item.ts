import type { JsonObject } from '../json.ts';
import type { ReasonCode } from '../runs/reason-codes.ts';

export interface ItemProblem {
  readonly code:
    | ReasonCode
    | 'reference_missing'
    | 'reference_unresolved'
    | 'secret_unavailable'
    | 'import_incomplete';
  readonly message: string;
  /** The part that it concerns, such as `settings` or `assignments`. */
  readonly part: string;
  /** An `error` leaves the item incomplete. A `warning` does not. */
  readonly severity: 'error' | 'warning';
}

/** One Intune object as it was read from Graph or from a file. It may hold secrets. */
export interface PlainItem {
  readonly collection: string;
  /** Null for a file that carries no id. */
  readonly sourceId: string | null;
  readonly name: string;
  /** The Graph object without its assignments, and with children such as `settings` inline. */
  readonly content: JsonObject;
  /** Null when they are not known, which differs from there being none. */
  readonly assignments: JsonObject[] | null;
  readonly problems: readonly ItemProblem[];
}

export interface ItemSecret {
  /** The JSON pointer of the mask in `content`. */
  readonly pointer: string;
  /** Null when the value is not held, as after importing a masked export. */
  readonly sealed: string | null;
  readonly fingerprint: string | null;
}

/** An item that is safe to store and show: each secret in `content` is replaced by a mask. */
export interface SealedItem extends PlainItem {
  readonly secrets: readonly ItemSecret[];
}

export function isComplete(item: Pick<PlainItem, 'problems'>): boolean {
  return item.problems.every((problem) => problem.severity !== 'error');
}
