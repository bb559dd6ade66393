import type { Sealer } from '../../../core/storage/sealer.ts';
import type { ItemSecret, PlainItem, SealedItem } from '../../../intune/item.ts';
import { sealItem } from '../../../intune/secrets/index.ts';

export interface ImportedItem extends PlainItem {
  /** The secrets that our own export masked. */
  readonly masked?: readonly Pick<ItemSecret, 'pointer' | 'fingerprint'>[];
}

/** A masked secret keeps its fingerprint, so that it still compares as equal to the original. */
export function sealImported(
  { masked = [], ...item }: ImportedItem,
  sealer: Sealer | undefined,
): SealedItem {
  const sealed = sealItem(item, sealer);
  const fingerprints = new Map(masked.map(({ pointer, fingerprint }) => [pointer, fingerprint]));
  const secrets = sealed.secrets.map((secret) => ({
    ...secret,
    fingerprint: secret.fingerprint ?? fingerprints.get(secret.pointer) ?? null,
  }));
  return { ...sealed, secrets };
}
