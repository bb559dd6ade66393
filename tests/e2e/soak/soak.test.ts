import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { runPath } from '../../support/api.ts';
import { type TestTenant, useApp } from '../../support/app.ts';
import {
  CATALOG,
  catalogPolicy,
  CONFIGURATIONS,
  customProfile,
  FOUR_TYPES,
  mismatchesOf,
  SCRIPTS,
  seedReferenceTenant,
} from '../../support/reference-tenant.ts';
import { servicesOf } from '../../support/services.ts';
import { everythingStored } from '../../support/stored-text.ts';
import { seededRandom, startChaos } from './chaos.ts';

const RUNS = Number(process.env.SOAK_RUNS ?? 45);
const SEED = Number(process.env.SOAK_SEED ?? 1);
const POLICY_SECRET = `policy~${randomUUID()}`;
const DISASTERS = ['kill', 'storage', 'credential', 'vault', 'twice'] as const;

const app = useApp({ settings: { TENANTOPS_SLICE_SIZE: '10', TENANTOPS_SWEEP_AFTER_MS: '3000' } });
const random = seededRandom(SEED);

/** As a careful client does: again after no answer or a 503, under one idempotency key. */
async function persist(method: string, path: string, body?: unknown) {
  const headers = { 'idempotency-key': randomUUID() };
  for (let tries = 0; tries < 120; tries++) {
    const reply = await app.api.request(method, path, { body, headers }).catch(() => undefined);
    if (reply && reply.status !== 503) return reply;
    await sleep(250);
  }
  throw new Error(`${method} ${path} never answered.`);
}

async function settled(started: any) {
  for (let tries = 0; tries < 1500; tries++) {
    const { status, body } = await persist('GET', runPath(started));
    expect(status).toBe(200);
    if (body.status === 'completed') return body;
    await sleep(200);
  }
  throw new Error(`Run ${started.id} (${started.type}) was left open.`);
}

function formWith(field: string, name: string, text: string) {
  const form = new FormData();
  form.append(field, new Blob([text]), name);
  return form;
}

/** Each piece of work gives the completed runs that it caused. */
function workOf(sources: TestTenant[], target: TestTenant, backupId: string) {
  const perform = async (path: string, body: unknown) => {
    const reply = await persist('POST', path, body);
    if (reply.status === 409) return [];
    expect(reply.status, JSON.stringify(reply.body)).toBeLessThan(300);
    if (random.chance(0.05)) await persist('POST', `${runPath(reply.body)}/cancel`);
    return [await settled(reply.body)];
  };
  const operate = (type: string, parameters?: object, { T } = random.pick(sources)) =>
    perform(`${T}/operations`, { type, parameters });
  const restore = async () => {
    const [preview] = await operate('restore.preview', { backup_id: backupId }, target);
    const plan_id = preview?.result?.plan_id;
    return [preview, ...(plan_id ? await operate('restore.execute', { plan_id }, target) : [])];
  };
  const legacyRow = () =>
    `id,name,tenant_id,app_client_id,app_client_secret\n1,Old,${sources[0]!.entraTenantId},${sources[0]!.clientId},${sources[0]!.clientSecret}\n`;
  return [
    ...sources.map((tenant) => () => operate('backup.create', FOUR_TYPES, tenant)),
    () => operate('policy.sync', FOUR_TYPES),
    () => operate('policy.sync', { collections: [CATALOG] }),
    () => operate('provider.health_check'),
    () => operate('inventory.sync'),
    () => operate('credential.rotate'),
    () => operate('rbac.onboard'),
    () =>
      perform(
        `${target.W}/imports`,
        formWith(
          'files',
          'custom.json',
          JSON.stringify(customProfile(randomUUID(), POLICY_SECRET)),
        ),
      ),
    () => perform('/backfill', formWith('tenants', 'tenants.csv', legacyRow())),
    restore,
  ];
}

it(
  `keeps every promise through ${RUNS} runs under faults`,
  { timeout: 300_000 + RUNS * 3000 },
  async () => {
    const workspace = await app.api.workspace();
    const [target, ...sources] = (await Promise.all(
      [0, 1, 2, 3].map(() => app.tenant({ workspace })),
    )) as [TestTenant, ...TestTenant[]];
    for (const { directory } of sources) {
      seedReferenceTenant(directory, 0.04);
      directory.add(CONFIGURATIONS, customProfile('Custom', POLICY_SECRET));
      directory.addDevices(30);
    }
    for (const { displayName } of sources[0]!.directory.objects('groups'))
      target.directory.addGroup(String(displayName));
    const original = await app.api.run(sources[0]!.T, 'backup.create', FOUR_TYPES);
    const work = workOf(sources, target, original.result.backup_id);
    const chaos = await startChaos(app, SEED);
    onTestFinished(chaos.close);
    const sweeper = setInterval(
      () =>
        void Promise.resolve()
          .then(() => app.runtime.fireTimer('sweeper'))
          .catch(() => 'The host is down, or storage is.'),
      3000,
    );
    onTestFinished(() => clearInterval(sweeper));

    async function strike(disaster: (typeof DISASTERS)[number]) {
      if (disaster === 'twice')
        return app.runtime.duplicateActivities(random.pick(['after', 'concurrent']));
      await sleep(random.pick([100, 300, 700, 1500]));
      if (disaster === 'kill') return app.runtime.killHost().then(() => app.runtime.restartHost());
      if (disaster === 'credential') {
        const { C, credential, app: registration } = random.pick(sources);
        return persist('PUT', `${C}/credential`, {
          ...credential,
          client_secret: registration.addSecret().value,
        });
      }
      chaos.outage = disaster;
      await sleep(random.pick([1000, 6000]));
      chaos.outage = undefined;
    }

    const seen = new Map<string, any>();
    for (let round = 0; seen.size < RUNS; round++) {
      random.pick(sources).directory.add(CATALOG, catalogPolicy(`Round ${round}`, 30));
      for (const { id } of target.directory.objects(SCRIPTS)) target.directory.remove(SCRIPTS, id);
      for (const { id } of target.directory.objects(CONFIGURATIONS))
        target.directory.update(CONFIGURATIONS, id, { description: `Round ${round}` });
      chaos.on = true;
      const [, ...done] = await Promise.all([
        strike(DISASTERS[round % DISASTERS.length]!),
        ...work.map((piece) => piece()),
      ]);
      chaos.on = false;
      await app.runtime.duplicateActivities('off');
      for (const run of done.flat()) seen.set(run.id, run);
      for (const run of done
        .flat()
        .filter(({ type, outcome }) => type === 'backup.create' && outcome === 'succeeded')) {
        const { directory } = sources.find(({ id }) => id === run.tenant_id)!;
        expect(mismatchesOf(directory, await app.api.backupItems(run))).toEqual([]);
      }
      for (const collection of FOUR_TYPES.collections) {
        const names = target.directory
          .objects(collection)
          .map((object) => object.name ?? object.displayName);
        expect(names).toEqual([...new Set(names)]);
      }
    }

    const all = [
      ...(await app.api.all(`${workspace}/runs`)),
      ...(await app.api.all('/workspaces/platform/runs')),
    ];
    const completions = [
      ...app.runtime.log().matchAll(/"event":"run.completed".*?"run_id":"([^"]+)"/g),
    ].map(([, id]) => id);
    const tally: Record<string, number> = {};
    for (const run of all) {
      const latest = await settled(run);
      expect(latest).toEqual(seen.get(run.id) ?? latest);
      expect(
        run.reason_code,
        app.runtime
          .log()
          .split('\n')
          .filter((line) => line.includes(run.id))
          .join('\n'),
      ).not.toBe('unknown_error');
      const key = [run.type, run.outcome, run.reason_code ?? ''].join(' ');
      tally[key] = (tally[key] ?? 0) + 1;
    }
    expect(completions).toEqual([...new Set(completions)]);
    expect(tally['backup.create succeeded ']).toBeGreaterThan(1);
    const { runs } = servicesOf(app);
    for (const slug of [original.workspace, 'platform'])
      expect(await runs.table.all(slug, { prefix: 'lock|' })).toEqual([]);
    for (const { T } of [target, ...sources]) {
      expect((await app.api.all(`${T}/connections`)).filter((one) => one.is_default)).toHaveLength(
        1,
      );
      expect((await app.api.run(T, 'provider.health_check')).outcome).toBe('succeeded');
    }
    const stored = await everythingStored(app);
    const secrets = app.vault
      .secretNames()
      .flatMap((name) => app.vault.versions(name).map(({ value }) => value));
    expect([POLICY_SECRET, ...secrets].filter((secret) => stored.includes(secret))).toEqual([]);
    console.log({ seed: SEED, runs: all.length, faults: chaos.injected, tally });
  },
);
