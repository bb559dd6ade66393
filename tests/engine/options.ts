import { resolve } from 'node:path';

/** Runtime options that swap the embedded host for `worker.ts` and the real Durable engine. */
export function onRealEngine(settings: Record<string, string> = {}) {
  const { ENGINE_WORKER, ENGINE_DLL = '', DOTNET_ROOT } = process.env;
  const engine = { ENGINE_DLL, ENGINE_HOST_JSON: resolve('host.json') };
  return {
    hostPath: ENGINE_WORKER,
    settings: { ...engine, ...(DOTNET_ROOT && { DOTNET_ROOT }), ...settings },
  };
}
