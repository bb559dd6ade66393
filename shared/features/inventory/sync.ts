import * as z from 'zod';
import type { JsonObject } from '../../core/json.ts';
import { type ReasonCode, reasons } from '../../core/reason-codes.ts';
import { explained } from '../../microsoft/permissions.ts';
import { isCallFailure, type ProviderError } from '../../microsoft/provider-error.ts';
import type { ProviderOperation } from '../../runs/operation.ts';
import type { Ending, Progress } from '../../runs/run.ts';
import { itemKey, type RunItem } from '../../runs/run-items.ts';
import { type Draft, draftRange, EMPTY_DRAFT } from './draft.ts';
import { countOf } from './inventory-store.ts';
import { type InventoryKind, inventoryKinds } from './kinds.ts';
import { type Context, type Listing, listMore, newListing } from './listing.ts';
import type { Changes } from './merge.ts';
import type { InventoryServices } from './services.ts';

interface Report {
  readonly kind: InventoryKind['name'];
  readonly counts?: Changes & { readonly total: number };
  readonly failure?: { readonly reason: ReasonCode; readonly message: string };
}

interface State {
  /** One for each finished kind. `listing` and `draft` belong to the kind in progress. */
  readonly reports: readonly Report[];
  readonly listing?: Listing;
  readonly draft?: Draft;
}

function failureOf(kind: InventoryKind, error: ProviderError): Report['failure'] {
  const { reason, message } = explained(error, [kind.permission]);
  const lead = `The ${kind.name} could not be listed, and the stored ones were kept.`;
  return { reason, message: `${lead} ${message}` };
}

/** Lists, then drafts, then publishes. Publishing is a step of its own, so it changes no count. */
async function advance(context: Context, kind: InventoryKind, state: State): Promise<State> {
  const { reports, listing = newListing(kind), draft = EMPTY_DRAFT } = state;
  if (listing.link !== null) {
    try {
      return { reports, listing: await listMore(context, kind, listing) };
    } catch (error) {
      if (!isCallFailure(error)) throw error;
      return { reports: [...reports, { kind: kind.name, failure: failureOf(kind, error) }] };
    }
  }
  if (draft.rangesDone < listing.ranges.length) {
    return { reports, listing, draft: await draftRange(context, kind, listing, draft) };
  }
  const { services, tenant, run } = context;
  await services.inventoryOf(tenant.id).publish(kind, run.id, draft.packs);
  const counts = { total: countOf(draft.packs), ...draft.changes };
  return { reports: [...reports, { kind: kind.name, counts }] };
}

function progressOf({ reports, listing, draft }: State): Progress {
  const before = reports.reduce((sum, { counts }) => sum + (counts?.total ?? 0), 0);
  return { done: before + countOf(draft?.packs ?? []), total: before + (listing?.count ?? 0) };
}

function endingOf({ reports }: State): Ending {
  const failures = reports.flatMap(({ failure }) => failure ?? []);
  const [first] = failures;
  if (!first) return { outcome: 'succeeded' };
  return {
    outcome: failures.length === reports.length ? 'failed' : 'partially_succeeded',
    reason: first.reason,
    message: failures.map(({ message }) => message).join(' '),
  };
}

function resultOf({ reports }: State): JsonObject {
  return Object.fromEntries(
    inventoryKinds.map(({ name }, index) => [name, reports[index]?.counts ?? null]),
  );
}

function itemsOf({ reports }: State): [string, RunItem][] {
  return reports.map(({ kind, counts, failure }, index) => [
    itemKey(index),
    {
      name: kind,
      result: failure ? 'failed' : 'synced',
      ...counts,
      reason_code: failure?.reason ?? null,
      message: failure?.message ?? null,
      next_steps: failure ? [...reasons[failure.reason].nextSteps] : [],
    },
  ]);
}

export const inventorySync: ProviderOperation<JsonObject, State, InventoryServices> = {
  type: 'inventory.sync',
  label: 'Inventory sync',
  description: "Brings the tenant's lists of managed devices and apps up to date.",
  role: 'operator',
  writes: false,
  needsProvider: true,
  command: 'inventory',
  schedulable: true,
  permissions: inventoryKinds.map(({ permission }) => permission),
  parameters: z.strictObject({}),

  async step(context) {
    const { state = { reports: [] } } = context;
    const kind = inventoryKinds[state.reports.length];
    if (!kind) return { end: endingOf(state) };
    const next = await advance(context, kind, state);
    return { next, progress: progressOf(next) };
  },

  // A run that is cut short among the apps has still replaced the devices, and says so.
  async conclude({ services, run, state }, ending) {
    if (!state || !run.tenant_id) return ending;
    await services.runItems.put(run.id, itemsOf(state));
    // A second delivery of the last step could still publish the draft.
    const spared = state.draft?.packs ?? [];
    await services.inventoryOf(run.tenant_id).removeUnused(run.id, spared);
    return { ...ending, result: resultOf(state) };
  },
};
