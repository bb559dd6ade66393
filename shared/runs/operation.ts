import type { z } from 'zod';
import type { ResolvedConnection } from '../connections/resolve-connection.ts';
import type { JsonObject } from '../core/json.ts';
import type { ProviderSession } from '../microsoft/provider-gateway.ts';
import type { Ending, Progress, Run } from './run.ts';
import type { Services } from '../app.ts';
import type { Tenant } from '../connections/tenant.ts';

export interface RunContext<Parameters, State> {
  readonly services: Services;
  readonly run: Run;
  readonly parameters: Parameters;
  /** What the step before gave as `next`. Undefined in the first step. */
  readonly state: State | undefined;
}

export interface StepContext<Parameters, State> extends RunContext<Parameters, State> {
  /**
   * Ask before each write of an operation that `writes`: true means that the run was cancelled,
   * so return. It throws if another worker has taken the run over. Other operations need not ask.
   */
  readonly cancelRequested: () => Promise<boolean>;
}

export interface ProviderStepContext<Parameters, State>
  extends StepContext<Parameters, State>, ResolvedConnection, ProviderSession {}

export type StepResult<State> =
  | {
      /** Stored on the run's row, so keep it small and free of secrets. Bulk goes to `work` blobs. */
      readonly next: State;
      readonly progress?: Progress;
      /** Sleeps on a durable timer first. The reason is shown on the run. */
      readonly wait?: { readonly ms: number; readonly reason: string };
    }
  | { readonly end: Ending };

interface Common<Parameters, State> {
  readonly type: string;
  readonly description: string;
  readonly role: 'operator' | 'owner';
  /** Writing operations on a tenant exclude each other, and only one worker steps such a run. */
  readonly writes: boolean;
  /** The parsed value is stored on the run, shown, and part of the run's identity. */
  readonly parameters: z.ZodType<Parameters>;
  /** The backups that the run reads, which must not be deleted while it is active. */
  backupsUsed?(context: RunContext<Parameters, State>): Promise<string[]>;
  /**
   * Runs before the run shows as completed, however it ends, and maybe more than once. It can
   * tidy up, or return a fuller ending.
   */
  conclude?(context: RunContext<Parameters, State>, ending: Ending): Promise<Ending>;
}

/** Started by `POST T/operations`. The engine resolves the connection anew for every step. */
export interface ProviderOperation<Parameters = JsonObject, State = unknown> extends Common<
  Parameters,
  State
> {
  readonly needsProvider: true;
  /** The least Graph application permissions with which it can do everything. */
  readonly permissions: readonly string[];
  readonly freshToken?: boolean;
  /** Throws a `Problem` for parameters that name something wrong. No run is made then. */
  admit?(parameters: Parameters, tenant: Tenant, services: Services): Promise<void>;
  /** A bounded piece of work. After a crash it is run again with the same state. */
  step(context: ProviderStepContext<Parameters, State>): Promise<StepResult<State>>;
}

/** Works on uploads and storage alone, and is started by a route of its own. */
export interface LocalOperation<Parameters = JsonObject, State = unknown> extends Common<
  Parameters,
  State
> {
  readonly needsProvider: false;
  step(context: StepContext<Parameters, State>): Promise<StepResult<State>>;
}

export type Operation = ProviderOperation<unknown> | LocalOperation<unknown>;

export function operationOf(services: Pick<Services, 'operations'>, run: Run): Operation {
  const operation = services.operations.find(({ type }) => type === run.type);
  if (!operation) throw new Error(`The operation ${run.type} is not registered.`);
  return operation;
}
