import { ManagedIdentityCredential } from '@azure/identity';
import { createTokenVerifier, type TokenVerifier } from './core/access/token-verifier.ts';
import { WorkspaceStore } from './core/access/workspace-store.ts';
import { BackupStore } from './features/backups/backup-store.ts';
import { CredentialStore } from './core/vault/credential-store.ts';
import { ProviderGateway } from './microsoft/provider-gateway.ts';
import type { Operation } from './runs/operation.ts';
import { PolicyStore } from './features/policies/policy-store.ts';
import type { RunObserver } from './runs/end-run.ts';
import { RunItems } from './runs/run-items.ts';
import { RunStore } from './runs/run-store.ts';
import type { Settings } from './core/settings.ts';
import type { Blobs } from './core/storage/blobs.ts';
import { SealingKeys } from './core/storage/sealing-keys.ts';
import { Storage } from './core/storage/storage.ts';
import type { Table } from './core/storage/table.ts';
import { TenantStore } from './connections/tenant-store.ts';

export interface Registrations {
  readonly operations: readonly Operation[];
  readonly observers: readonly RunObserver[];
}

export interface Services extends Registrations {
  readonly settings: Settings;
  readonly verifyToken: TokenVerifier;
  readonly storage: Storage;
  /** Workspaces, members, tenants and the audit trail. A workspace is one partition. */
  readonly config: Table;
  /** Scratch blobs under `<run id>/`, deleted when the run completes. */
  readonly work: Blobs;
  readonly vault: CredentialStore;
  readonly sealingKeys: SealingKeys;
  readonly gateway: ProviderGateway;
  readonly workspaces: WorkspaceStore;
  readonly tenants: TenantStore;
  readonly runs: RunStore;
  readonly runItems: RunItems;
  readonly backups: BackupStore;
  readonly policies: PolicyStore;
}

/** The composition root. */
export function createServices(settings: Settings, registrations: Registrations): Services {
  const clientId = settings.AZURE_CLIENT_ID;
  const identity = new ManagedIdentityCredential(clientId ? { clientId } : {});
  const storage = new Storage(settings, identity);
  const config = storage.table('config');
  const vault = new CredentialStore(settings.TENANTOPS_KEY_VAULT_URL, identity);
  const sealingKeys = new SealingKeys(config, vault);
  return {
    ...registrations,
    settings,
    verifyToken: createTokenVerifier(settings),
    storage,
    config,
    work: storage.blobs('work'),
    vault,
    sealingKeys,
    gateway: new ProviderGateway(settings, identity),
    workspaces: new WorkspaceStore(config),
    tenants: new TenantStore(config),
    runs: new RunStore(storage.table('runs')),
    runItems: new RunItems(storage.table('runitems')),
    backups: new BackupStore(storage.table('backups'), storage.blobs('backups'), sealingKeys),
    policies: new PolicyStore(storage.table('policies'), storage.blobs('policies')),
  };
}
