import { jsonTextOf, type AppFunction } from '../load-app.ts';
import { EventType, type Instance } from './instance.ts';

export const ActionType = { callActivity: 0, continueAsNew: 4, createTimer: 5 } as const;

export interface Action {
  actionType: number;
  functionName?: string;
  input?: unknown;
  fireAt?: string;
}

export interface Decision {
  isDone: boolean;
  /** Every action since the start. An action's index is its task id. */
  actions: Action[];
  output?: unknown;
  customStatus?: unknown;
}

/** Runs the orchestrator over a history. Throws if the orchestrator does. */
export async function replay(
  orchestrator: AppFunction,
  { instanceId, input, history }: Pick<Instance, 'instanceId' | 'input' | 'history'>,
): Promise<Decision> {
  const newest = history.findLastIndex((event) => event.EventType === EventType.episodeStarted);
  const trigger = {
    history: history.map((event, index) => ({ ...event, IsPlayed: index < newest })),
    input,
    instanceId,
    isReplaying: newest > 0,
    parentInstanceId: null,
    upperSchemaVersion: 1,
    upperSchemaVersionNew: 2,
    maximumShortTimerDuration: '6.00:00:00',
    longRunningTimerIntervalDuration: '3.00:00:00',
    defaultHttpAsyncRequestSleepTimeMillseconds: 30_000,
  };
  const reply = await orchestrator.invoke({ string: JSON.stringify(trigger) });
  const state = JSON.parse(jsonTextOf(reply)) as Decision & { actions: Action[][] };
  return { ...state, actions: state.actions.flat() };
}
