import { operations } from '../../shared/operations/registry.ts';
import { createServices } from '../../shared/app.ts';
import { useStandInIdentity } from './graph.ts';
import type { TestApp } from './app.ts';

/** A second instance of the app's services on the same storage, as another worker would have. */
export function servicesOf({ runtime }: TestApp, overrides: Record<string, string> = {}) {
  const settings = useStandInIdentity(runtime.standIns, {
    TENANTOPS_STORAGE_CONNECTION_STRING: runtime.storageConnectionString,
    ...overrides,
  });
  return createServices(settings, { operations, observers: [] });
}
