import { ManagedIdentityCredential } from '@azure/identity';
import { createServices } from '../../shared/app.ts';
import { Storage } from '../../shared/core/storage/storage.ts';
import type { TestApp } from './app.ts';
import { useStandInIdentity } from './graph.ts';

/** A second instance of the app's services on the same storage, as another worker would have. */
export function servicesOf({ runtime }: TestApp, overrides: Record<string, string> = {}) {
  const settings = useStandInIdentity(runtime.standIns, {
    TENANTOPS_STORAGE_CONNECTION_STRING: runtime.storageConnectionString,
    ...overrides,
  });
  // The storage is for tests that look at what is stored.
  const storage = new Storage(settings, new ManagedIdentityCredential());
  return { ...createServices(settings), observers: [], storage };
}
