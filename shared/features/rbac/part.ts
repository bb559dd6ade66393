import { type Json, type JsonObject, textOf } from '../../core/json.ts';
import { ReasonedError } from '../../core/reason-codes.ts';
import type { CallOptions } from '../../microsoft/graph.ts';

export const WRITE_RBAC = 'DeviceManagementRBAC.ReadWrite.All';

/** Marks the role and the assignment as ours to change. */
export const MARK = 'Managed by tenantops. Its RBAC onboarding undoes changes made here.';

export interface Change {
  readonly action: 'create' | 'update';
  readonly differences?: readonly string[];
  readonly permissions: readonly string[];
  readonly method: 'POST' | 'PATCH';
  readonly path: string;
  readonly body: JsonObject;
  readonly options?: CallOptions;
}

/** One of the four things that onboarding makes sure of, as the directory has it now. */
export interface Part {
  readonly object: 'group' | 'membership' | 'role' | 'assignment';
  readonly name: string;
  readonly id: string | undefined;
  /** Absent when the part is as wanted. It can be sent only once the parts before it are. */
  readonly change?: Change | undefined;
  readonly note?: string | undefined;
}

export function refusal(message: string): ReasonedError {
  return new ReasonedError('onboarding_refused', message);
}

export function idOf(object: JsonObject | undefined): string | undefined {
  return textOf(object?.id);
}

export function textsOf(value: Json | undefined): string[] {
  return Array.isArray(value) ? value.filter((one) => typeof one === 'string') : [];
}

export function isSameSet(left: readonly string[], right: readonly string[]): boolean {
  return left.every((one) => right.includes(one)) && right.every((one) => left.includes(one));
}

/** By id, else by name in any case, as Intune compares names. Several are refused, not guessed. */
export function findOne(
  objects: readonly JsonObject[],
  kind: string,
  nameOrId: string,
): JsonObject | undefined {
  const having = (property: string): JsonObject[] =>
    objects.filter((object) => textOf(object[property])?.toLowerCase() === nameOrId.toLowerCase());
  const [byId] = having('id');
  const named = having('displayName');
  if (byId || named.length <= 1) return byId ?? named[0];
  throw refusal(
    `There are ${named.length} ${kind}s named "${nameOrId}": ${named.map(idOf).join(', ')}. Rename all but one, or give an id.`,
  );
}

export function required(
  object: JsonObject | undefined,
  kind: string,
  nameOrId: string,
): JsonObject {
  if (!object) throw refusal(`The directory has no ${kind} "${nameOrId}".`);
  return object;
}
