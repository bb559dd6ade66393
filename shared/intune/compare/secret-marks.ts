import { type Json, type JsonObject, isJsonObject } from '../../core/json.ts';
import type { Sealer } from '../../core/storage/sealer.ts';
import type { ItemSecret, SealedItem } from '../item.ts';
import { replaceAt } from '../secrets/find.ts';
import { SECRET_MASK, secretFingerprint } from '../secrets/index.ts';

/** While items are compared, a secret's fingerprint stands in its place, behind this prefix. */
const MARK = '\0secret ';

export function markOf({ fingerprint }: ItemSecret): string {
  return MARK + (fingerprint ?? '');
}

export function withSecretMarks({
  content,
  secrets,
}: Pick<SealedItem, 'content' | 'secrets'>): JsonObject {
  return replaceAt(
    content,
    secrets.map((secret) => [secret.pointer, markOf(secret)]),
  );
}

export function isSecretMark(value: Json | undefined): value is string {
  return typeof value === 'string' && value.startsWith(MARK);
}

/** Intune encrypts some values on saving, so a secret may meet the same value in the clear. */
export function compareSecrets(
  a: string,
  b: string,
  sealer: Sealer | undefined,
): 'same' | 'different' | 'unknown' {
  const [first, second] = [a, b].map((value) => {
    if (isSecretMark(value)) return value.slice(MARK.length);
    return sealer ? secretFingerprint(value, sealer) : '';
  });
  if (!first || !second || first.split('.')[0] !== second.split('.')[0]) return 'unknown';
  return first === second ? 'same' : 'different';
}

export function masked(value: Json | undefined): Json {
  if (isSecretMark(value)) return SECRET_MASK;
  if (Array.isArray(value)) return value.map(masked);
  if (!isJsonObject(value)) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, masked(child)]));
}
