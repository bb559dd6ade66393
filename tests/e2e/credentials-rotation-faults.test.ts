import { describe, expect, it, onTestFinished } from 'vitest';
import { intercept } from '../support/faults.ts';
import { servicesOf } from '../support/services.ts';
import { isAdd, isRemove, keyIds, ROTATE, useRotation } from './credentials-rotation-support.ts';

const { app, rotate, versions } = useRotation();

describe('a rotation that meets faults', () => {
  it.each([
    ['addPassword loses its reply', isAdd, { drop: true, perform: true }],
    ['addPassword answers 503 after acting', isAdd, { status: 503, perform: true }],
    ['addPassword meets another change', isAdd, { status: 409 }],
    ['removePassword loses its reply', isRemove, { drop: true, perform: true }],
    ['removePassword never arrives', isRemove, { drop: true }],
  ])('one password is left when %s', async (_, matches, fault) => {
    const tenant = await app.tenant();
    let left = 2;
    intercept(app, tenant, (request) => (matches(request) && left-- > 0 ? fault : undefined));
    const run = await rotate(tenant);
    expect(run.outcome).toBe('succeeded');
    expect(keyIds(tenant)).toEqual([run.result.new_key_id]);
  });

  it('no password piles up when every reply is lost', async () => {
    const tenant = await app.tenant();
    const before = keyIds(tenant);
    intercept(app, tenant, (request) =>
      isAdd(request) ? { drop: true, perform: true } : undefined,
    );
    expect((await rotate(tenant)).reason_code).toBe('provider_unavailable');
    expect(keyIds(tenant)).toEqual(before);
  });

  it('the next rotation removes a password that a failed one could not', async () => {
    const tenant = await app.tenant();
    const mend = intercept(app, tenant, (request) =>
      request.write ? { status: 503, perform: isAdd(request) } : undefined,
    );
    const failed = await rotate(tenant);
    expect(keyIds(tenant)).toHaveLength(2);
    expect(failed.message).toContain(tenant.app.secrets()[1]!.displayName);
    mend();
    const run = await rotate(tenant);
    expect(keyIds(tenant)).toEqual([run.result.new_key_id]);
  });

  it('a password that the vault would not take is removed again', async () => {
    const tenant = await app.tenant();
    const before = keyIds(tenant);
    let isDown = false;
    intercept(app, tenant, (request) => void (isDown ||= isAdd(request)));
    onTestFinished(app.vault.intercept(() => (isDown ? { status: 403 } : undefined)));
    expect((await rotate(tenant)).reason_code).toBe('secret_store_unavailable');
    expect(keyIds(tenant)).toEqual(before);
  });

  it('one password is added when every activity is delivered twice at once', async () => {
    const tenant = await app.tenant();
    await app.runtime.duplicateActivities('concurrent');
    onTestFinished(() => app.runtime.duplicateActivities('off'));
    expect((await rotate(tenant)).outcome).toBe('succeeded');
    expect(app.sandbox.counts(tenant.directory).writes).toBe(2);
  });

  it('a crash at any call leaves a working credential, and the rotation then finishes', async () => {
    const clean = await app.tenant();
    app.vault.resetRequests();
    await rotate(clean);
    const { tokens, reads, writes } = app.sandbox.counts(clean.directory);
    const vaultCalls = app.vault.requests.filter(({ name }) => name?.includes(clean.connectionId));
    const points = tokens + reads + writes + vaultCalls.length;
    expect(points).toBeGreaterThan(15);

    // One tenant stops at each call to Entra, Graph or the vault, so that one crash hits them all.
    const tenants = await Promise.all(Array.from({ length: points }, () => app.tenant()));
    let crash!: () => void;
    const crashed = new Promise<void>((resolve) => (crash = resolve));
    let stopped = 0;
    for (const [point, tenant] of tenants.entries()) {
      let calls = 0;
      const stop = () => (calls++ === point ? (stopped++, crashed) : undefined);
      intercept(app, tenant, stop);
      onTestFinished(
        app.vault.intercept(({ name }) =>
          name?.includes(tenant.connectionId) ? stop() : undefined,
        ),
      );
    }
    const runs = await Promise.all(tenants.map(({ T }) => app.api.start(T, ROTATE)));
    await expect.poll(() => stopped, { timeout: 60_000 }).toBe(points);
    await app.runtime.killHost();
    crash();

    const services = servicesOf(app);
    for (const [index, tenant] of tenants.entries()) {
      const stored = await services.tenants.get(runs[index].workspace, tenant.id);
      const { version } = stored.connections[0]!.credential!.secret!;
      const { value } = versions(tenant).find((one) => one.version === version)!;
      expect(tenant.app.secrets().map(({ hint }) => hint)).toContain(value.slice(0, 3));
    }
    // The switch and the checkpoint after it are two writes, with no call between them to stop at.
    const unrecorded = await services.runs.change(runs.at(-2), (run: any) => ({
      ...run,
      checkpoint: { ...run.checkpoint, state: { ...run.checkpoint.state, phase: 'switch' } },
    }));
    expect(unrecorded.progress.done).toBe(3);

    await app.runtime.restartHost();
    for (const [index, tenant] of tenants.entries()) {
      const run = await app.api.finished(runs[index]);
      expect(run, `call ${index}`).toMatchObject({ outcome: 'succeeded' });
      expect(keyIds(tenant), `call ${index}`).toEqual([run.result.new_key_id]);
    }
  });
});
