import type { Interceptor, RemoveInterceptor } from './faults.ts';

export interface VaultRequest {
  method: string;
  /** Without the query, such as `/secrets/name/version`. */
  path: string;
  name: string | undefined;
  /** 0 until answered, and when the connection was dropped. */
  status: number;
}

export interface SecretVersion {
  version: string;
  value: string;
  enabled: boolean;
  contentType?: string | undefined;
  tags?: Record<string, string> | undefined;
  /** Times are in epoch seconds. */
  created: number;
  updated: number;
  expires?: number | undefined;
}

export interface VaultLimits {
  writes: number;
  others: number;
  windowMs: number;
}

export interface Vault {
  /** Authenticated requests, oldest first. The SDK's challenge probe is left out. */
  readonly requests: readonly VaultRequest[];
  /** Secret versions created over HTTP since the start. */
  readonly writeCount: number;
  /** Assign to its fields to change them. Starts at 300 writes and 4,000 other calls per 10 s. */
  readonly limits: VaultLimits;
  resetRequests(): void;
  /** Leaves out soft-deleted secrets. */
  secretNames(): string[];
  /** Oldest first; empty for an unknown or deleted secret. */
  versions(name: string): SecretVersion[];
  /** Applies to every version unless one is named. */
  setEnabled(name: string, enabled: boolean, version?: string): void;
  /** Damages the stored value in place, in every version unless one is named. */
  overwrite(name: string, value: string, version?: string): void;
  /** Soft-deletes the secret, which holds its name, unless `purge` is set. */
  remove(name: string, options?: { purge?: boolean }): void;
  /** While on, every request gets 503. */
  setOutage(outage: boolean): void;
  intercept(handler: Interceptor<VaultRequest>): RemoveInterceptor;
}
