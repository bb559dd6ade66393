import type { Operation } from './operation.ts';
import type { Run } from './run.ts';
import type { RunServices } from './services.ts';

/** Told of a run just before it shows as completed, and again if that is interrupted. */
export interface RunObserver<Services> {
  /** `event` is what the operation's `eventOf` gave. */
  runCompleted(services: Services, run: Run, event: object | undefined): Promise<void>;
}

/** The services, with what the features have registered. */
export interface Engine extends RunServices {
  readonly operations: readonly Operation<Engine>[];
  readonly observers: readonly RunObserver<Engine>[];
}

export function findOperation(
  { operations }: Pick<Engine, 'operations'>,
  type: string,
): Operation<Engine> | undefined {
  return operations.find((operation) => operation.type === type);
}

export function operationOf(services: Pick<Engine, 'operations'>, run: Run): Operation<Engine> {
  const operation = findOperation(services, run.type);
  if (!operation) throw new Error(`The operation ${run.type} is not registered.`);
  return operation;
}
