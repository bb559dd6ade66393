export const EventType = {
  executionStarted: 0,
  taskCompleted: 5,
  taskFailed: 6,
  timerFired: 11,
  episodeStarted: 12,
  episodeCompleted: 13,
} as const;

export interface HistoryEvent {
  EventType: number;
  [field: string]: unknown;
}

/** An orchestration. Apart from `history`, these are the fields of Durable's status reply. */
export interface Instance {
  name: string;
  instanceId: string;
  runtimeStatus: 'Running' | 'Completed' | 'Failed' | 'Terminated';
  createdTime: string;
  lastUpdatedTime: string;
  input: unknown;
  output: unknown;
  customStatus: unknown;
  history: HistoryEvent[];
}

/** One event, between the two markers that give the orchestrator its clock. */
export function episodeOf(event: HistoryEvent): HistoryEvent[] {
  const common = { EventId: -1, IsPlayed: false, Timestamp: new Date().toISOString() };
  return [
    { EventType: EventType.episodeStarted },
    event,
    { EventType: EventType.episodeCompleted },
  ].map((fields) => ({ ...common, ...fields }));
}

export function firstEpisode(name: string, input: unknown): HistoryEvent[] {
  return episodeOf({
    EventType: EventType.executionStarted,
    Name: name,
    Input: JSON.stringify(input),
    Version: '',
  });
}
