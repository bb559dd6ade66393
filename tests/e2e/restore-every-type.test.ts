import { beforeAll, describe, expect, it } from 'vitest';
import { intuneTypes, isRestorable } from '../../shared/intune/registry/index.ts';
import { type TestTenant, useApp } from '../support/app.ts';
import { drift } from '../support/intune-samples/drift.ts';
import {
  DEFENDER,
  SECRETS,
  seedEveryType,
  seedPrerequisites,
} from '../support/intune-samples/index.ts';
import { restoreSteps, shortfalls } from '../support/intune-samples/restore.ts';

// Small slices, so that references cross from one slice of a plan to the next.
const app = useApp({ settings: { TENANTOPS_SLICE_SIZE: '20' } });
const { pair, backup, preview, execute, restore, diff, writes } = restoreSteps(app);
const restorable = intuneTypes.filter(isRestorable).map(({ collection }) => collection);
const collectionsWith = (run, result) =>
  new Set(run.items.filter((item) => result.includes(item.result)).map((item) => item.collection));

let source: TestTenant;
let target: TestTenant;
let seeded: ReturnType<typeof seedEveryType>;
let original: string;

beforeAll(async () => {
  ({ source, target } = await pair());
  seeded = seedEveryType(source.directory);
  original = await backup(source, ...restorable);
});

describe('every restorable type', () => {
  it('arrives in another tenant as it was, with none of the first tenant’s ids', async () => {
    // Takes the number that the source's tag has.
    target.directory.add('deviceManagement/roleScopeTags', {
      id: seeded.tag.id,
      displayName: 'Other',
    });
    seedPrerequisites(target.directory);
    const plan = await preview(target, original);
    expect(shortfalls(plan)).toEqual([]);
    const run = await execute(target, plan);

    expect(shortfalls(run)).toEqual([]);
    expect(run.outcome).toBe('succeeded');
    expect(collectionsWith(run, ['created', 'updated'])).toEqual(new Set(restorable));
    expect(restorable.length).toBeGreaterThanOrEqual(35);
    expect(await diff(target, original, await backup(target, ...restorable))).toMatchObject([
      { name: 'Other', change: 'added' },
    ]);

    const sent = JSON.stringify(writes(target).map(({ path, body }) => [path, body]));
    const items = await app.api.all(`${source.W}/backups/${original}/items`);
    const { staff, kiosks, admins, enrollmentToken, uploaded } = seeded;
    const others = [
      source.directory,
      staff,
      kiosks,
      admins,
      enrollmentToken,
      ...Object.values(uploaded),
    ];
    const ids = [...items.map((item) => item.source_id), ...others.map(({ id }) => id)];
    expect(ids.filter((id) => id.length >= 36 && id !== DEFENDER && sent.includes(id))).toEqual([]);
    expect(sent).not.toContain(`"${seeded.tag.id}"`);
    expect(writes(target).filter(({ method }) => method === 'DELETE')).toEqual([]);

    const stored = JSON.stringify(
      target.directory.objects('deviceManagement/deviceConfigurations'),
    );
    for (const secret of Object.values(SECRETS)) expect(stored).toContain(JSON.stringify(secret));
    expect(JSON.stringify([plan, run])).not.toContain('-marker');
  });

  it('needs no write the second time, in either tenant', async () => {
    for (const tenant of [source, target]) {
      const before = writes(tenant).length;
      const run = await restore(tenant, original);
      expect(run.items.filter(({ result }) => result !== 'unchanged')).toEqual([]);
      expect(run).toMatchObject({ outcome: 'succeeded', result: { safety_backup_id: null } });
      expect(writes(tenant)).toHaveLength(before);
    }
  });

  it('comes back from drift in its own tenant, and the safety backup undoes that', async () => {
    drift(source.directory, seeded);
    const drifted = await backup(source, ...restorable);
    const run = await restore(source, original);

    expect(shortfalls(run)).toEqual([]);
    expect(collectionsWith(run, ['updated'])).toEqual(new Set(restorable));
    expect(run.result.created).toBe(0);
    expect(await diff(source, original, await backup(source, ...restorable))).toEqual([]);

    expect(shortfalls(await restore(source, run.result.safety_backup_id))).toEqual([]);
    expect(await diff(source, drifted, await backup(source, ...restorable))).toEqual([]);
  });
});
