import type { Redelivery } from '../protocol.ts';
import { jsonTextOf, withTrigger, type AppFunction } from '../load-app.ts';
import { log } from '../log.ts';
import { Execution } from './execution.ts';
import type { InstanceStore } from './instance-store.ts';
import { firstEpisode, type Instance } from './instance.ts';

/** The part of Durable Functions that the app uses, for one process. */
export class Engine {
  redelivery: Redelivery = 'off';
  /** What functions with a durable client binding are given; set once the endpoint listens. */
  durableClient = '';
  private readonly running = new Map<string, Execution>();

  constructor(
    private readonly functions: AppFunction[],
    readonly store: InstanceStore,
  ) {}

  /** Carries on with what an earlier process left unfinished. */
  async resume(): Promise<void> {
    await this.store.create();
    for (const instance of await this.store.list('Running')) {
      log('information', 'durable', `Resuming orchestration ${instance.instanceId}`);
      this.drive(this.register(instance));
    }
  }

  /** As in Azure, a finished instance of the same id is replaced and a live one is refused. */
  async start(name: string, instanceId: string, input: unknown): Promise<'started' | 'exists'> {
    if (this.running.has(instanceId)) return 'exists';
    const now = new Date().toISOString();
    const execution = this.register({
      name,
      instanceId,
      runtimeStatus: 'Running',
      createdTime: now,
      lastUpdatedTime: now,
      input,
      output: null,
      customStatus: null,
      history: firstEpisode(name, input),
    });
    try {
      await this.store.save(execution.instance);
    } catch (error) {
      this.running.delete(instanceId);
      throw error;
    }
    this.drive(execution);
    return 'started';
  }

  async get(instanceId: string): Promise<Instance | undefined> {
    return this.running.get(instanceId)?.instance ?? (await this.store.get(instanceId));
  }

  /** False if the instance is not running. */
  async terminate(instanceId: string, reason: string): Promise<boolean> {
    const execution = this.running.get(instanceId);
    if (!execution) return false;
    await execution.terminate(reason);
    this.forget(execution);
    return true;
  }

  async purge(instanceId: string): Promise<void> {
    await this.terminate(instanceId, 'Purged');
    await this.store.delete(instanceId);
  }

  private register(instance: Instance): Execution {
    const execution = new Execution(instance, {
      store: this.store,
      orchestrator: this.find('orchestrationTrigger', instance.name),
      callActivity: (name, input) => this.callActivity(name, input),
    });
    this.running.set(instance.instanceId, execution);
    return execution;
  }

  private drive(execution: Execution): void {
    void execution.run().then(() => this.forget(execution));
  }

  private forget(execution: Execution): void {
    const id = execution.instance.instanceId;
    if (this.running.get(id) === execution) this.running.delete(id);
  }

  private async callActivity(name: string, input: unknown): Promise<string> {
    const activity = this.find('activityTrigger', name);
    const data = { string: JSON.stringify(input ?? null) };
    const deliver = async (): Promise<string> =>
      jsonTextOf(await activity.invoke(data, this.durableClient));
    if (this.redelivery === 'concurrent') return Promise.race([deliver(), deliver()]);
    if (this.redelivery === 'after') await Promise.allSettled([deliver()]);
    return deliver();
  }

  private find(triggerType: string, name: string): AppFunction {
    const found = withTrigger(this.functions, triggerType).find((each) => each.name === name);
    if (!found) throw new Error(`The app has no ${triggerType} function named "${name}".`);
    return found;
  }
}
