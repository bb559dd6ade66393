import { type Flight, hasWritten, newFlight } from './write-progress.ts';
import type { PlanEntry } from '../planning/plan.ts';
import { isBlocker } from '../planning/problems.ts';
import type { Finish } from './job.ts';
import { type RunItem, itemKey } from '../../../runs/run-items.ts';
import type { Services } from '../../../app.ts';
import { entryItem, shown, verdictOn } from '../report.ts';

export const results = ['created', 'updated', 'unchanged', 'refused', 'failed', 'skipped'] as const;

/** `pending` and `waiting` last only while the run does. */
export type Result = (typeof results)[number] | 'pending' | 'waiting';

export function firstItem(entry: PlanEntry): RunItem {
  const settled = entry.action === 'refuse' ? 'refused' : 'unchanged';
  const result: Result = entry.work ? 'pending' : settled;
  return { ...entryItem(entry), result, created: false, written: false };
}

export function isOpen({ result }: RunItem): boolean {
  return result === 'pending' || result === 'waiting';
}

function withFlight(item: RunItem, flight: Flight): RunItem {
  return {
    ...item,
    target_id: flight.createdId ?? item.target_id ?? null,
    created: flight.createdId !== undefined,
    written: hasWritten(flight),
  };
}

function resultOf({ problems }: Finish, flight: Flight): Result {
  const blocker = problems.find(isBlocker);
  if (!blocker && flight.createdId !== undefined) return 'created';
  // `expected` is null once a write has left, even if its reply never came.
  if (!blocker) return flight.expected === null ? 'updated' : 'unchanged';
  const tried = flight.expected === null || /^(provider_|rate_)/.test(blocker.code);
  return tried ? 'failed' : 'refused';
}

/** Where an execution stands: the run's items, and a flight for each object that is under way. */
export class Journal {
  private constructor(
    private readonly services: Services,
    private readonly runId: string,
    /** By entry index. */
    readonly items: RunItem[],
    private readonly flights: Record<number, Flight>,
  ) {}

  static async open(services: Services, runId: string): Promise<Journal> {
    const [items, flights = {}] = await Promise.all([
      services.runItems.all(runId),
      services.work.findJson<Record<number, Flight>>(`${runId}/flights`),
    ]);
    return new Journal(services, runId, items, flights);
  }

  isOpen(index: number): boolean {
    return isOpen(this.items[index] ?? {});
  }

  flight(index: number): Flight {
    return (this.flights[index] ??= newFlight());
  }

  createdIds(): Set<string> {
    const ended = this.items.flatMap(({ created, target_id }) => (created ? [target_id] : []));
    const underWay = Object.values(this.flights).map(({ createdId }) => createdId);
    return new Set([...ended, ...underWay].filter((id) => typeof id === 'string'));
  }

  async saveFlights(): Promise<void> {
    const open = Object.entries(this.flights).filter(([index]) => this.isOpen(Number(index)));
    await this.services.work.putJson(`${this.runId}/flights`, Object.fromEntries(open));
  }

  async pause(entry: PlanEntry, reason: string): Promise<void> {
    await this.saveFlights();
    if (this.items[entry.index]?.message === reason) return;
    const item = { ...firstItem(entry), result: 'waiting', message: reason };
    await this.#put(entry.index, withFlight(item, this.flight(entry.index)));
  }

  async finish(entry: PlanEntry, finish: Finish): Promise<void> {
    const flight = this.flight(entry.index);
    const result = resultOf(finish, flight);
    await this.#put(entry.index, {
      ...withFlight(firstItem(entry), flight),
      ...verdictOn([...finish.problems, ...entry.problems]),
      ...(finish.remaining && { remaining_differences: shown(finish.remaining) }),
      ...(result === 'updated' && { written: true }),
      result,
    });
    delete this.flights[entry.index];
  }

  /** The run is ending. Says of each object that is still open how far it came. */
  async close(): Promise<void> {
    const closed = this.items.flatMap((item, index): [string, RunItem][] => {
      if (!isOpen(item)) return [];
      const flight = this.flights[index] ?? newFlight();
      const touched = hasWritten(flight) || flight.doubt !== undefined;
      const open = flight.approval
        ? ` Approval request ${flight.approval.code} is still open in Intune.`
        : '';
      const ending: RunItem = touched
        ? {
            result: 'failed',
            reason_code: 'operation_interrupted',
            message: `The run ended while it may have been partly written.${open}`,
            next_steps: ['restore.preview'],
          }
        : { result: 'skipped', message: `The run ended before it was written.${open}` };
      this.items[index] = { ...withFlight(item, flight), ...ending };
      return [[itemKey(index), this.items[index]]];
    });
    await this.services.runItems.put(this.runId, closed);
  }

  async #put(index: number, item: RunItem): Promise<void> {
    await this.services.runItems.put(this.runId, [[itemKey(index), item]]);
    this.items[index] = item;
  }
}
