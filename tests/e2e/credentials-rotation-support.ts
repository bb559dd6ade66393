import type { SandboxRequest } from '../../infra/local/standins/index.ts';
import { type TestTenant, useApp } from '../support/app.ts';

/** Importing this starts the test file's app. */
export const app = useApp({
  settings: { TENANTOPS_RETRY_BASE_MS: '1', TENANTOPS_LEASE_MS: '1500' },
});

export const ROTATE = 'credential.rotate';
export const rotate = (tenant: TestTenant, parameters?: object) =>
  app.api.run(tenant.T, ROTATE, parameters);
export const keyIds = (tenant: TestTenant) => tenant.app.secrets().map(({ keyId }) => keyId);
export const versions = (tenant: TestTenant) => app.vault.versions(`conn-${tenant.connectionId}`);
export const isAdd = ({ path }: SandboxRequest) => path.endsWith('/addPassword');
export const isRemove = ({ path }: SandboxRequest) => path.endsWith('/removePassword');
