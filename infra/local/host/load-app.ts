import { randomUUID } from 'node:crypto';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { log } from './log.ts';

export interface Binding {
  type: string;
  route?: string;
  methods?: string[];
  schedule?: string;
  runOnStartup?: boolean;
  authLevel?: string;
}

/** A value as the Functions host and the Node worker exchange it. */
export interface TypedData {
  string?: string;
  json?: string;
  int?: number;
  double?: number;
  bytes?: Uint8Array;
  http?: Record<string, unknown>;
}

export interface AppFunction {
  name: string;
  trigger: Binding;
  /** `durableClient` is the JSON text from which `df.getClient` makes its client. */
  invoke(trigger: TypedData, durableClient?: string): Promise<TypedData | null | undefined>;
}

interface Metadata {
  name: string;
  bindings: Record<string, Binding>;
}

interface ProgrammingModel {
  getInvocationModel(context: object): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], handler: unknown): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<{ returnValue?: TypedData | null }>;
  };
}

/** Imports a Functions app as Azure's Node worker does: by supplying `@azure/functions-core`. */
export async function loadApp(path: string): Promise<AppFunction[]> {
  const functions: AppFunction[] = [];
  let model: ProgrammingModel;
  const core = {
    setProgrammingModel(value: ProgrammingModel): void {
      model = value;
    },
    registerFunction(metadata: Metadata, handler: unknown): void {
      if (functions.some(({ name }) => name.toLowerCase() === metadata.name.toLowerCase())) {
        throw new Error(`Two functions are named ${metadata.name}.`);
      }
      functions.push(toAppFunction(model, metadata, handler));
    },
    registerHook(name: string): never {
      throw new Error(`The local host does not run hooks, and the app registers "${name}".`);
    },
    log: (level: string, _category: string, message: string) => log(level, 'worker', message),
  };

  const loader = Module as unknown as { _load: (id: string, ...rest: unknown[]) => unknown };
  const load = loader._load;
  loader._load = (id, ...rest) => (id === '@azure/functions-core' ? core : load(id, ...rest));
  await import(pathToFileURL(path).href);
  return functions;
}

function toAppFunction(model: ProgrammingModel, metadata: Metadata, handler: unknown): AppFunction {
  const bindings = Object.entries(metadata.bindings);
  const [triggerKey, trigger] = bindings.find(([, { type }]) => type.endsWith('Trigger')) ?? [];
  const [clientKey] = bindings.find(([, { type }]) => type === 'durableClient') ?? [];
  if (!trigger) throw new Error(`Function ${metadata.name} has no trigger.`);

  return {
    name: metadata.name,
    trigger,
    async invoke(data, durableClient) {
      const inputData = [{ name: triggerKey, data }];
      if (clientKey) inputData.push({ name: clientKey, data: { string: durableClient } });
      const invocation = model.getInvocationModel({
        invocationId: randomUUID(),
        metadata,
        request: { inputData, triggerMetadata: {} },
        log: (level: string, _category: string, text: string) => log(level, metadata.name, text),
      });
      const { context, inputs } = await invocation.getArguments();
      const result = await invocation.invokeFunction(context, inputs, handler);
      return (await invocation.getResponse(context, result)).returnValue;
    },
  };
}

export function withTrigger(functions: AppFunction[], type: string): AppFunction[] {
  return functions.filter(({ trigger }) => trigger.type === type);
}

/** What an activity or orchestrator returned, as the JSON text that history stores. */
export function jsonTextOf(data: TypedData | null | undefined): string {
  return data?.json ?? JSON.stringify(data?.string ?? data?.int ?? data?.double ?? null);
}
