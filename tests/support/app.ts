import { randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, vi } from 'vitest';
import {
  type LocalRuntime,
  type LocalRuntimeOptions,
  startLocalRuntime,
} from '../../infra/local/runtime.ts';
import { createCertificate } from '../../infra/local/standins/index.ts';
import type { TenantOptions } from '../../infra/local/standins/types/sandbox.ts';
import { Api } from './api.ts';
import { emptyStorage } from './empty-storage.ts';

/** Waits are cut short so that retries take milliseconds. Their number stays as it is in Azure. */
const QUICK_SETTINGS = {
  TENANTOPS_RETRY_BASE_MS: '4',
  TENANTOPS_LEASE_MS: '3000',
  TENANTOPS_APPROVAL_POLL_MS: '200',
  TENANTOPS_WRITES_PER_20_SECONDS: '100000',
};

/** The built app on the local host, with Azurite and the stand-ins. Timers fire only when told. */
export class TestApp {
  runtime!: LocalRuntime;
  /** Calls as a platform administrator. */
  api!: Api;

  /** The host's settings. A change takes effect when it is restarted. */
  settings: Record<string, string> = { ...QUICK_SETTINGS };

  async start(options: Partial<LocalRuntimeOptions> = {}) {
    const tlsDir = process.env.TENANTOPS_TEST_TLS_DIR;
    this.runtime = await startLocalRuntime({
      dataDir: options.dataDir ?? (await mkdtemp(join(tmpdir(), 'tenantops-test-'))),
      tls: tlsDir ? await createCertificate(tlsDir) : undefined,
      timers: false,
      inMemory: true,
      ...options,
      settings: Object.assign(this.settings, options.settings),
    });
    this.api = new Api(this.runtime.apiUrl, this.runtime.token);
    return this;
  }

  /** Takes over another app's Azurite and stand-ins, emptied, and starts a new host on them. */
  async takeOver(earlier: TestApp, settings: Record<string, string> = {}) {
    const { runtime } = earlier;
    await emptyStorage(runtime.storageConnectionString);
    runtime.standIns.reset();
    await writeFile(runtime.logFile, '');
    // The runtime reads this very object at each start of its host.
    for (const name of Object.keys(earlier.settings)) delete earlier.settings[name];
    this.settings = Object.assign(earlier.settings, QUICK_SETTINGS, settings);
    await runtime.restartHost();
    await runtime.duplicateActivities('off');
    this.runtime = runtime;
    this.api = new Api(runtime.apiUrl, runtime.token);
  }

  async stop() {
    if (!this.runtime) return;
    await this.runtime.stop();
    await rm(this.runtime.dataDir, { recursive: true, force: true });
  }

  get sandbox() {
    return this.runtime.standIns.sandbox;
  }

  get vault() {
    return this.runtime.standIns.vault;
  }

  /** A caller who is no platform administrator, and a member of `workspace` if a role is given. */
  async user(workspace?: string, role?: string) {
    const oid = randomUUID();
    if (role) await this.api.ok('PUT', `${workspace}/members/${oid}`, { role });
    return new Api(this.runtime.apiUrl, await this.runtime.standIns.issueApiToken({ oid }));
  }

  /** A sandbox directory that is registered as a tenant and has no connection. `W` and `T` are paths. */
  async bareTenant({ workspace, ...options }: TenantOptions & { workspace?: string } = {}) {
    const W = workspace ?? (await this.api.workspace());
    const made = this.sandbox.addTenant(options);
    const body = { name: options.name ?? 'Contoso', entra_tenant_id: made.entraTenantId };
    const { id } = await this.api.ok('POST', `${W}/tenants`, body);
    const credential = {
      type: 'client_secret',
      client_id: made.clientId,
      client_secret: made.clientSecret,
    };
    return { ...made, id, credential, W, T: `${W}/tenants/${id}` };
  }

  /** The same with a working default connection, whose path is `C`. */
  async tenant(options: TenantOptions & { workspace?: string } = {}) {
    const tenant = await this.bareTenant(options);
    const body = { provider: 'microsoft', display_name: 'Main', credential: tenant.credential };
    const { id } = await this.api.ok('POST', `${tenant.T}/connections`, body);
    return { ...tenant, connectionId: id, C: `${tenant.T}/connections/${id}` };
  }
}

export type TestTenant = Awaited<ReturnType<TestApp['tenant']>>;

/** Left by an earlier file of this worker. Azurite ends by itself when the worker does. */
let idle: TestApp | undefined;

/**
 * One app for all the tests of a file, with empty storage and a new host. Azurite and the
 * stand-ins are slow to start, so they serve one file after another.
 */
export function useApp({ settings }: Pick<LocalRuntimeOptions, 'settings'> = {}) {
  const app = new TestApp();
  beforeAll(async () => {
    const earlier = idle;
    idle = undefined;
    if (earlier) return app.takeOver(earlier, settings);
    // The test run's folder is deleted when it ends.
    await app.start({
      settings,
      dataDir: await mkdtemp(join(process.env.TENANTOPS_DIST_DIR!, 'data-')),
    });
  });
  afterAll(async () => {
    // A test that failed must not leave its stopped clock to the next file.
    vi.useRealTimers();
    if (!app.runtime) return;
    await app.runtime.killHost();
    idle = app;
  });
  return app;
}
