import { chunksOf } from '../../core/async.ts';
import { MAX_TRANSACTION_ROWS } from '../../core/storage/table.ts';
import { cutoffOf, type Pass } from '../../runs/retention/pass.ts';
import type { PolicyVersion } from './policy.ts';
import { VERSION_PREFIX } from './policy-store.ts';
import type { PolicyServices } from './services.ts';

/**
 * A version's age counts from when the next one replaced it, so a recent change can always be
 * compared with what was there before. A removed policy keeps its last content.
 */
export async function expireVersions(pass: Pass<PolicyServices>, tenantId: string): Promise<void> {
  const { budget } = pass;
  const cutoff = cutoffOf(pass, pass.services.settings.TENANTOPS_KEEP_VERSIONS_DAYS);
  const { table, blobs } = pass.services.policies;
  const expired: string[] = [];
  const packsInUse = new Set<string | undefined>();
  let successor: PolicyVersion | undefined;
  let hasContent = false;
  // Each policy's versions come together, newest first.
  for await (const row of table.scan<PolicyVersion>(tenantId, { prefix: VERSION_PREFIX })) {
    const version = row.value;
    if (version.policy_id !== successor?.policy_id) hasContent = false;
    if (hasContent && successor && successor.created_at < cutoff) expired.push(row.key);
    else packsInUse.add(version.location?.pack);
    hasContent ||= version.location !== null;
    successor = version;
  }

  // Oldest first, so that a firing that stops here leaves no hole in a history.
  let removed = 0;
  await budget.spendOn(chunksOf(expired.toReversed(), MAX_TRANSACTION_ROWS), async (keys) => {
    await table.remove(tenantId, keys);
    removed += keys.length;
  });
  if (removed < expired.length) return;

  // A sync writes a pack before its rows, so a young pack that no row names may be about to be used.
  const unused = (await blobs.list(`${tenantId}/`)).filter(
    ({ name, modifiedAt }) => !packsInUse.has(name) && modifiedAt.toISOString() < cutoff,
  );
  await budget.spendOn(unused, ({ name }) => blobs.remove(name));
}
