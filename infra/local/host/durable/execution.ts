import { setTimeout as sleep } from 'node:timers/promises';
import type { AppFunction } from '../load-app.ts';
import { log, messageOf } from '../log.ts';
import type { InstanceStore } from './instance-store.ts';
import {
  episodeOf,
  EventType,
  firstEpisode,
  type HistoryEvent,
  type Instance,
} from './instance.ts';
import { ActionType, replay, type Action } from './replay.ts';

export interface ExecutionServices {
  store: InstanceStore;
  orchestrator: AppFunction;
  /** Returns the result as JSON text. */
  callActivity(name: string, input: unknown): Promise<string>;
}

const STORAGE_RETRY_MS = 1000;
const LONGEST_SLEEP_MS = 2 ** 31 - 1;

/** Drives one orchestration: replay, do the one open task, store its result, and again. */
export class Execution {
  private latestSave: Promise<void> = Promise.resolve();

  constructor(
    readonly instance: Instance,
    private readonly services: ExecutionServices,
  ) {}

  async run(): Promise<void> {
    while (this.instance.runtimeStatus === 'Running') {
      await this.update(await this.step().catch((error) => this.failure(error)));
    }
  }

  /** Like Azure, this leaves a running activity alone and ignores its result. */
  terminate(reason: string): Promise<void> {
    return this.update({ runtimeStatus: 'Terminated', output: reason });
  }

  private async step(): Promise<Partial<Instance>> {
    const { name, history } = this.instance;
    const decision = await replay(this.services.orchestrator, this.instance);
    const { actions, customStatus = null, output = null } = decision;
    const last = actions.at(-1);
    if (last?.actionType === ActionType.continueAsNew) {
      const input = last.input ?? null;
      return { customStatus, input, history: firstEpisode(name, input) };
    }
    if (decision.isDone) return { customStatus, output, runtimeStatus: 'Completed' };

    const taskId = history.filter(
      (event) => 'TaskScheduledId' in event || 'TimerId' in event,
    ).length;
    if (!last || actions.length !== taskId + 1) {
      throw new Error('The local host runs one task at a time, in the order of the history.');
    }
    return { customStatus, history: [...history, ...episodeOf(await this.perform(last, taskId))] };
  }

  private async perform(action: Action, taskId: number): Promise<HistoryEvent> {
    if (action.actionType === ActionType.createTimer) {
      const fireAt = Date.parse(action.fireAt ?? '');
      while (Date.now() < fireAt) await sleep(Math.min(fireAt - Date.now(), LONGEST_SLEEP_MS));
      return { EventType: EventType.timerFired, TimerId: taskId, FireAt: action.fireAt };
    }
    if (action.actionType !== ActionType.callActivity) {
      throw new Error(
        `The local host supports callActivity, createTimer and continueAsNew, not action type ${action.actionType}.`,
      );
    }
    const task = { TaskScheduledId: taskId, Name: action.functionName };
    try {
      const result = await this.services.callActivity(action.functionName ?? '', action.input);
      return { EventType: EventType.taskCompleted, ...task, Result: result };
    } catch (error) {
      const reason = `Activity function '${action.functionName}' failed: ${messageOf(error)}`;
      log('error', 'durable', reason);
      return { EventType: EventType.taskFailed, ...task, Reason: reason, Details: '' };
    }
  }

  private failure(error: unknown): Partial<Instance> {
    const { name, instanceId } = this.instance;
    log('error', name, `Orchestration ${instanceId} failed: ${messageOf(error)}`);
    return { runtimeStatus: 'Failed', output: messageOf(error) };
  }

  private update(change: Partial<Instance>): Promise<void> {
    if (this.instance.runtimeStatus === 'Running') {
      Object.assign(this.instance, change, { lastUpdatedTime: new Date().toISOString() });
      this.latestSave = this.latestSave.then(() => this.saveUntilStored());
    }
    return this.latestSave;
  }

  private async saveUntilStored(): Promise<void> {
    for (;;) {
      try {
        return await this.services.store.save(this.instance);
      } catch (error) {
        log('warning', 'durable', `Cannot store ${this.instance.instanceId}: ${messageOf(error)}`);
        await sleep(STORAGE_RETRY_MS);
      }
    }
  }
}
