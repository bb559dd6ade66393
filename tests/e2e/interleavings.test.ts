/** Races and oversized records, brought about by stepping runs in this process. */
import { describe, expect, it, vi } from 'vitest';
import { deleteUnlessUsed } from '../../shared/features/backups/delete-backup.ts';
import { backupCreate } from '../../shared/features/backups/create.ts';
import { Budget } from '../../shared/runs/retention/budget.ts';
import { expireBackups } from '../../shared/features/backups/retention.ts';
import { advanceRun } from '../../shared/runs/advance-run.ts';
import { CANCELLED, endRun } from '../../shared/runs/end-run.ts';
import { sweepRuns } from '../../shared/runs/sweep-runs.ts';
import { takeStep } from '../../shared/runs/take-step.ts';
import { useApp } from '../support/app.ts';
import { SCRIPTS, script } from '../support/reference-tenant.ts';
import { servicesOf } from '../support/services.ts';
import { storedRun } from './stored-run.ts';

const app = useApp();
const scripts = { collections: [SCRIPTS] };

/** Lets `meanwhile` happen just before the method's next call. */
function before(object: any, method: string, meanwhile: () => Promise<unknown>) {
  const original = object[method].bind(object);
  object[method] = async (...args: unknown[]) => {
    object[method] = original;
    await meanwhile();
    return original(...args);
  };
}

async function tenantWithScript() {
  const tenant = await app.tenant();
  tenant.directory.add(SCRIPTS, script('One'));
  return { tenant, services: servicesOf(app) };
}

describe('deleting a backup', () => {
  async function backedUp() {
    const { tenant, services } = await tenantWithScript();
    const run = await app.api.run(tenant.T, 'backup.create', scripts);
    const backup = await services.backups.get({ ...run, id: run.result.backup_id });
    const remove = () =>
      deleteUnlessUsed(services, backup, { kind: 'system', id: 'test' }, 'backup.deleted');
    return { tenant, services, run, backup, remove };
  }

  it('gives way to a preview that starts after the first look', async () => {
    const { tenant, services, run, backup, remove } = await backedUp();
    const preview = services.operations.find(({ type }) => type === 'restore.preview')!;
    let started: any;
    before(services.backups, 'withdraw', async () => {
      const parameters = preview.parameters.parse({ backup_id: backup.id }) as object;
      started = await storedRun(services, tenant, preview, parameters);
    });
    expect(await remove()).toBe(started.id);
    expect(await app.api.backupItems(run)).toHaveLength(1);
    expect(await services.backups.withdrawals(run.workspace)).toEqual([]);
    expect(JSON.stringify(await app.api.all(`${tenant.W}/audit`))).not.toContain('backup.deleted');
  });

  it('is finished by retention after a crash', async () => {
    const { services, run, remove } = await backedUp();
    before(services.backups, 'remove', () => Promise.reject(new Error('The host died.')));
    await expect(remove()).rejects.toThrow('The host died.');
    const blobs = () => services.storage.blobs('backups').list(`${run.workspace}/`);
    expect(await blobs()).not.toEqual([]);
    const tomorrow = Date.now() + 86_400_000;
    const pass: any = { services, began: tomorrow, budget: new Budget(100, Infinity) };
    await expireBackups(pass, run.workspace);
    expect(await blobs()).toEqual([]);
    expect(await services.backups.withdrawals(run.workspace)).toEqual([]);
  });
});

it('shows no backup whose packs another worker has discarded', async () => {
  const { tenant, services } = await tenantWithScript();
  const run = await storedRun(services, tenant, backupCreate, scripts);
  before(services.backups, 'publish', () => endRun(services, run, CANCELLED));
  await advanceRun(services, run);
  expect((await services.runs.get(run)).outcome).toBe('cancelled');
  expect(await app.api.all(`${tenant.W}/backups`)).toEqual([]);
});

it('does not sweep a run that a late start has just got going', async () => {
  const { tenant } = await tenantWithScript();
  const services = servicesOf(app, { TENANTOPS_SWEEP_AFTER_MS: '1' });
  const run = await storedRun(services, tenant, backupCreate, scripts);
  let asked = 0;
  const stateOf = async (id: string) => {
    if (id !== run.id || asked++ > 0) return 'live' as const;
    await takeStep(services, run, undefined);
    return 'absent' as const;
  };
  await sweepRuns(services, { stateOf, start: vi.fn(), purge: vi.fn() });
  expect((await services.runs.get(run)).status).toBe('running');
});

const text = (length: number) => ({ text: 'x'.repeat(length) });
const success = { outcome: 'succeeded' };

it.each([
  ['state', { step: async () => ({ next: text(479_000) }) }, 'failed'],
  ['result', { step: async () => ({ end: { ...success, result: text(500_000) } }) }, 'succeeded'],
  ['conclusion', { conclude: async () => ({ ...success, result: text(500_000) }) }, 'succeeded'],
])('completes a run whose %s outgrows its row', async (_part, parts, outcome) => {
  const { tenant, services: plain } = await tenantWithScript();
  const step = async () => ({ end: success });
  const operation: any = { type: 'test.large', needsProvider: false, step, ...parts };
  const services = { ...plain, operations: [operation] };
  const run = await storedRun(services, tenant, operation);
  expect(await advanceRun(services, run)).toEqual({ status: 'done' });
  expect(await services.runs.get(run)).toMatchObject({ outcome, result: null });
  expect(await services.runs.table.all(run.workspace, { prefix: 'lock|' })).toEqual([]);
});
