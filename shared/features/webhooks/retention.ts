import { chunksOf } from '../../core/async.ts';
import { MAX_TRANSACTION_ROWS } from '../../core/storage/table.ts';
import { runsCutoff } from '../../runs/retention/expire-runs.ts';
import type { Pass } from '../../runs/retention/pass.ts';
import type { WebhookServices } from './services.ts';

/** Deliveries are kept for as long as the runs that they speak of. */
export async function expireDeliveries(
  pass: Pass<WebhookServices>,
  workspace: string,
): Promise<void> {
  const outbox = pass.services.outboxOf(workspace);
  const expired = await outbox.expired(runsCutoff(pass));
  await pass.budget.spendOn(chunksOf(expired, MAX_TRANSACTION_ROWS), (keys) =>
    outbox.removeExpired(keys),
  );
}
