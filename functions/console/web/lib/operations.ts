import { send } from './api.ts';
import { href, navigate } from './router.ts';
import type { Role, Run } from './wire.ts';

const operations: Record<string, { label: string; role: Role }> = {
  'provider.health_check': { label: 'Health check', role: 'operator' },
  'policy.sync': { label: 'Policy sync', role: 'operator' },
  'inventory.sync': { label: 'Inventory sync', role: 'operator' },
  'backup.create': { label: 'Backup', role: 'operator' },
  'backup.import': { label: 'Import', role: 'operator' },
  'restore.preview': { label: 'Restore preview', role: 'operator' },
  'restore.execute': { label: 'Restore', role: 'owner' },
  'credential.rotate': { label: 'Password rotation', role: 'owner' },
  'rbac.onboard': { label: 'RBAC onboarding', role: 'owner' },
  'cutover.backfill': { label: 'Backfill', role: 'owner' },
};

export const operationTypes = Object.keys(operations);
export const operationLabel = (type: string): string => operations[type]?.label ?? type;
export const operationRole = (type: string): Role => operations[type]?.role ?? 'owner';

export const runPath = ({ workspace, id }: Run): string => `/workspaces/${workspace}/runs/${id}`;
export const isActive = (run: Run): boolean => run.status !== 'completed';
export const stateOf = (run: Run): string => (isActive(run) ? run.status : run.outcome);
export const showRun = (run: Run): void => navigate(href(runPath(run)));

export interface Start {
  type: string;
  connection_id?: string | null;
  parameters?: object;
}

export function startOperation(tenantPath: string, start: Start): Promise<Run> {
  return send('POST', `${tenantPath}/operations`, start);
}

export async function startAndShow(tenantPath: string, start: Start): Promise<void> {
  showRun(await startOperation(tenantPath, start));
}
