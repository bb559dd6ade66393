import type { PlainItem, SealedItem } from '../../intune/item.ts';
import { hasSecrets, sealItem } from '../../intune/secrets/index.ts';
import type { RunServices } from '../../runs/services.ts';

/** Asks Key Vault for the key only if there is something to seal. */
export async function sealItems(
  services: RunServices,
  workspace: string,
  items: readonly PlainItem[],
): Promise<SealedItem[]> {
  const sealer = items.some(hasSecrets) ? await services.sealingKeys.sealer(workspace) : undefined;
  return items.map((item) => sealItem(item, sealer));
}
