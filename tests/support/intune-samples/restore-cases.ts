import { expect } from 'vitest';
import type { TestApp, TestTenant } from '../app.ts';
import { restoreSteps, shortfalls } from './restore.ts';

export const said = (item: any) => item.problems.map(({ message }) => message).join(' ');

/** The steps of a restore, and the situations that most tests of one object begin with. */
export function restoreCases(app: TestApp) {
  const steps = restoreSteps(app);
  const { pair, backup, restore, writes } = steps;
  const bodies = (tenant: TestTenant): any[] => writes(tenant).map(({ body }) => body);

  /** The restore succeeds, and a second one writes nothing. */
  async function expectSettles(tenant: TestTenant, id: string, parameters = {}) {
    const run = await restore(tenant, id, parameters);
    expect(shortfalls(run).filter((line) => !line.includes(': built_in: '))).toEqual([]);
    expect(run.outcome).toBe('succeeded');
    const written = writes(tenant).length;
    await restore(tenant, id, parameters);
    expect(writes(tenant)).toHaveLength(written);
    return run;
  }

  /** An object is backed up, changed, and restored in its own tenant. */
  async function drifted(collection: string, object: object, change: object) {
    const tenant = await app.tenant();
    const { id } = tenant.directory.add(collection, { displayName: 'One', ...object });
    const original = await backup(tenant, collection);
    tenant.directory.update(collection, id, { ...change });
    return { tenant, original, live: (): any => tenant.directory.get(collection, id) };
  }

  /** An object is backed up, to be restored into another tenant. */
  async function copied(collection: string, object: object) {
    const { source, target } = await pair();
    source.directory.add(collection, { displayName: 'One', ...object });
    return { target, id: await backup(source, collection) };
  }

  return { ...steps, bodies, expectSettles, drifted, copied };
}
