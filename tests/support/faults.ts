import { onTestFinished } from 'vitest';
import type { SandboxRequest } from '../../infra/local/standins/types/sandbox.ts';
import type { TestApp, TestTenant } from './app.ts';

/** Faults one tenant's provider requests until the test ends, or until the returned call. */
export function intercept(
  app: TestApp,
  tenant: Pick<TestTenant, 'entraTenantId'>,
  handler: (request: SandboxRequest) => any,
) {
  const remove = app.sandbox.intercept((request) =>
    request.directory === tenant.entraTenantId ? handler(request) : undefined,
  );
  onTestFinished(remove);
  return remove;
}

/** Holds the matching requests until `release`. `reached` resolves when the first is held. */
export function hold(
  app: TestApp,
  tenant: Pick<TestTenant, 'entraTenantId'>,
  matches = (request: SandboxRequest) => request.kind === 'graph',
) {
  let release!: () => void;
  let arrive!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const reached = new Promise<void>((resolve) => (arrive = resolve));
  intercept(app, tenant, (request) => {
    if (!matches(request)) return undefined;
    arrive();
    return released;
  });
  onTestFinished(() => release());
  return { reached, release };
}
