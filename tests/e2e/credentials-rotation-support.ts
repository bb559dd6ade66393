import type { SandboxRequest } from '../../infra/local/standins/index.ts';
import { type TestTenant, useApp } from '../support/app.ts';

export function useRotation() {
  const app = useApp({ settings: { TENANTOPS_RETRY_BASE_MS: '1', TENANTOPS_LEASE_MS: '1500' } });
  return {
    app,
    rotate: (tenant: TestTenant, parameters?: object) => app.api.run(tenant.T, ROTATE, parameters),
    versions: (tenant: TestTenant) => app.vault.versions(`conn-${tenant.connectionId}`),
  };
}

export const ROTATE = 'credential.rotate';
export const keyIds = (tenant: TestTenant) => tenant.app.secrets().map(({ keyId }) => keyId);
export const isAdd = ({ path }: SandboxRequest) => path.endsWith('/addPassword');
export const isRemove = ({ path }: SandboxRequest) => path.endsWith('/removePassword');
