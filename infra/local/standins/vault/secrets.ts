import { randomBytes } from 'node:crypto';
import { Interceptors } from '../http/interceptors.ts';
import type { Journal } from '../journal.ts';
import type { Interceptor, RemoveInterceptor } from '../types/faults.ts';
import type { SecretVersion, Vault, VaultLimits, VaultRequest } from '../types/vault.ts';

export interface Secret {
  name: string;
  versions: SecretVersion[];
  deletedAt?: number | undefined;
}

export type VersionFields = Omit<SecretVersion, 'version' | 'created' | 'updated'>;

export function epochSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

const AZURE_LIMITS: VaultLimits = { writes: 300, others: 4000, windowMs: 10_000 };

/** The vault's contents and controls. Names are matched without regard to case. */
export class Secrets implements Vault {
  readonly requests: VaultRequest[] = [];
  readonly limits: VaultLimits = { ...AZURE_LIMITS };
  readonly interceptors = new Interceptors<VaultRequest>();
  writeCount = 0;
  outage = false;
  readonly #journal: Journal;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  /** Also finds a soft-deleted secret. */
  find(name: string): Secret | undefined {
    return this.#journal.table<Secret>('secrets').get(name.toLowerCase());
  }

  live(): Secret[] {
    return [...this.#journal.table<Secret>('secrets').values()].filter(
      (secret) => !secret.deletedAt,
    );
  }

  save(secret: Secret): void {
    this.#journal.put('secrets', secret.name.toLowerCase(), secret);
  }

  addVersion(name: string, fields: VersionFields): SecretVersion {
    const now = epochSeconds();
    const added = {
      ...fields,
      version: randomBytes(16).toString('hex'),
      created: now,
      updated: now,
    };
    this.save({ name, versions: [...(this.find(name)?.versions ?? []), added] });
    this.writeCount += 1;
    return added;
  }

  reset(): void {
    for (const name of Array.from(this.#journal.table('secrets').keys()))
      this.#journal.delete('secrets', name);
    Object.assign(this.limits, AZURE_LIMITS);
    this.interceptors.clear();
    this.resetRequests();
    this.writeCount = 0;
    this.outage = false;
  }

  resetRequests(): void {
    this.requests.length = 0;
  }

  secretNames(): string[] {
    return this.live().map(({ name }) => name);
  }

  versions(name: string): SecretVersion[] {
    const secret = this.find(name);
    return secret && !secret.deletedAt ? structuredClone(secret.versions) : [];
  }

  setEnabled(name: string, enabled: boolean, version?: string): void {
    this.change(name, version, { enabled });
  }

  overwrite(name: string, value: string, version?: string): void {
    this.change(name, version, { value });
  }

  change(name: string, version: string | undefined, changes: Partial<VersionFields>): void {
    const secret = this.#required(name);
    const chosen = secret.versions.filter(
      (each) => version === undefined || each.version === version,
    );
    if (chosen.length === 0) throw new Error(`Secret ${name} has no version ${version}.`);
    for (const each of chosen) Object.assign(each, changes, { updated: epochSeconds() });
    this.save(secret);
  }

  remove(name: string, { purge = false } = {}): void {
    const secret = this.#required(name);
    if (purge) this.#journal.delete('secrets', name.toLowerCase());
    else this.save({ ...secret, deletedAt: epochSeconds() });
  }

  setOutage(outage: boolean): void {
    this.outage = outage;
  }

  intercept(handler: Interceptor<VaultRequest>): RemoveInterceptor {
    return this.interceptors.add(handler);
  }

  #required(name: string): Secret {
    const secret = this.find(name);
    if (!secret) throw new Error(`The vault has no secret named ${name}.`);
    return secret;
  }
}
