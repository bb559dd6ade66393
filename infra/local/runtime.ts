import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundlePath } from './bundle-path.ts';
import { systemEnvironment } from './child-environment.ts';
import { HostProcess } from './host-process.ts';
import type { Redelivery } from './host/protocol.ts';
import { type LocalServices, type ServiceOptions, startLocalServices } from './services.ts';
import type { StandIns } from './standins/types/stand-ins.ts';

export interface LocalRuntimeOptions extends ServiceOptions {
  /** A free one unless given. */
  port?: number;
  /** Environment variables for the host, which override the runtime's own. */
  settings?: Record<string, string>;
  /** Whether timer triggers fire on their schedules, which is the default. */
  timers?: boolean;
  /** Another Functions app to serve. */
  appPath?: string;
  /** Another host program, built on `runHost`. */
  hostPath?: string;
  /** Called when the host or Azurite ends without being asked to. */
  onCrash?: (what: string) => void;
}

/** Starts Azurite, the stand-ins and the host, and resolves when the API answers. */
export async function startLocalRuntime(options: LocalRuntimeOptions): Promise<LocalRuntime> {
  const runtime = new LocalRuntime(await startLocalServices(options), options);
  try {
    await runtime.restartHost();
    return runtime;
  } catch (error) {
    await runtime.stop();
    throw error;
  }
}

export class LocalRuntime {
  readonly token: string;
  readonly standIns: StandIns;
  readonly storageConnectionString: string;
  readonly dataDir: string;
  readonly logFile: string;
  private port: number;
  private host: HostProcess | undefined;
  private redelivery: Redelivery = 'off';
  private stopping: Promise<void> | undefined;

  constructor(
    private readonly services: LocalServices,
    private readonly options: LocalRuntimeOptions,
  ) {
    this.token = services.token;
    this.standIns = services.standIns;
    this.storageConnectionString = services.storageConnectionString;
    this.dataDir = services.dataDir;
    this.port = options.port ?? 0;
    this.logFile = join(this.dataDir, 'host.log');
    if (existsSync(this.logFile)) renameSync(this.logFile, join(this.dataDir, 'host.previous.log'));
    writeFileSync(this.logFile, '', { mode: 0o600 });
    void services.storageExited.then(() => this.stopping ?? options.onCrash?.('Azurite'));
  }

  get origin(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get apiUrl(): string {
    return `${this.origin}/api/v1`;
  }

  /** The settings that the app runs with, but for those that the host itself supplies. */
  get appSettings(): Record<string, string | undefined> {
    return { ...this.services.appSettings, ...this.options.settings };
  }

  get hostPid(): number {
    return this.runningHost().pid;
  }

  /** All that the host has printed, across its restarts. */
  log(): string {
    return readFileSync(this.logFile, 'utf8');
  }

  /** Ends the host as `kill -9` does. Storage and the stand-ins keep running. */
  killHost(): Promise<void> {
    return this.stopHost('SIGKILL');
  }

  /** Starts a new host on the same port, after stopping the old one if it still runs. */
  async restartHost(): Promise<void> {
    await this.stopHost('SIGTERM');
    const { options } = this;
    const host = new HostProcess({
      hostPath: options.hostPath ?? bundlePath('local-host'),
      appPath: options.appPath ?? bundlePath('app'),
      port: this.port,
      timers: options.timers ?? true,
      redelivery: this.redelivery,
      environment: { ...systemEnvironment(), ...this.appSettings },
      onOutput: (text) => appendFileSync(this.logFile, text),
    });
    this.host = host;
    this.port = Number(new URL(await host.ready).port);
    void host.exited.then(() => this.host === host && options.onCrash?.('The host'));
  }

  /** Resolves when the timer function has run, and rejects if it threw. */
  fireTimer(functionName: string): Promise<void> {
    return this.runningHost().send({ fireTimer: functionName });
  }

  /** Delivers every activity twice from now on, also after a restart, until set to `off`. */
  duplicateActivities(redelivery: Redelivery): Promise<void> {
    this.redelivery = redelivery;
    return this.runningHost().send({ redelivery });
  }

  stop(): Promise<void> {
    this.stopping ??= this.stopHost('SIGTERM').then(() => this.services.stop());
    return this.stopping;
  }

  private runningHost(): HostProcess {
    if (!this.host) throw new Error('The host is not running.');
    return this.host;
  }

  private async stopHost(signal: 'SIGTERM' | 'SIGKILL'): Promise<void> {
    const { host } = this;
    this.host = undefined;
    await host?.stop(signal);
  }
}
