/** What the backfill does to one tenant, as a pure function of the export and the stored row. */
import {
  type Connection,
  type Credential,
  MICROSOFT,
  UNKNOWN_HEALTH,
} from '../../shared/connections/connection.ts';
import * as set from '../../shared/connections/connection-set.ts';
import type { OpenCredential } from '../../shared/connections/credential-input.ts';
import { connectionEvent, credentialEvent } from '../../shared/connections/manage-connections.ts';
import { revised, type Tenant } from '../../shared/connections/tenant.ts';
import type { AuditEvent } from '../../shared/core/access/audit.ts';
import { stableId } from '../../shared/core/ids.ts';
import type { LegacyConnection, LegacyCredential, LegacyTenant } from './legacy/records.ts';

export type Change = 'default_created' | 'default_selected' | 'credential_added' | 'unchanged';

/** Kept on the tenant's row, so that it changes in the same commit as what it describes. */
export interface Ledger {
  /** Each provider and directory that has been imported. It is never imported a second time. */
  readonly imported: readonly string[];
  /** The version of the secret that came from the tenant's legacy fields. */
  readonly borrowed?: string;
  /** The last run to change the tenant, so that a repeated step reports what the first did. */
  readonly run_id: string;
  readonly change: Change;
}

export type CutoverTenant = Tenant & { readonly cutover?: Ledger };

export interface Decision {
  readonly tenant: CutoverTenant;
  /** Empty if nothing needs writing. */
  readonly audit: readonly AuditEvent[];
  readonly change: Change;
  /** Why a connection's credential could not be had, by the connection's id. */
  readonly unreadable: ReadonlyMap<string, string>;
}

/** Gives the credential as it is, or will be, in the vault. */
export type Vaulted = (connection: Connection, credential: OpenCredential) => Credential;

export function decide(
  current: CutoverTenant,
  legacy: LegacyTenant | undefined,
  runId: string,
  vaulted: Vaulted,
): Decision {
  const draft = new Draft(current, vaulted);
  if (legacy) {
    draft.importConnections(legacy.connections);
    if (!legacy.hasUnreadConnection) draft.createDefault(legacy);
    draft.addCredentials(legacy);
  }
  if (!legacy?.hasUnreadConnection) draft.selectDefault();
  return draft.finish(runId);
}

function identityOf(provider: string, directory: string): string {
  return `${provider} ${directory}`;
}

function isUsable(credential: LegacyCredential): credential is OpenCredential {
  return credential !== null && !('unreadable' in credential);
}

class Draft {
  readonly #audit: AuditEvent[] = [];
  readonly #changes = new Set<Change>();
  readonly #unreadable = new Map<string, string>();
  readonly #imported: Set<string>;
  #borrowed: string | undefined;
  #tenant: Tenant;

  constructor(
    private readonly before: CutoverTenant,
    private readonly vaulted: Vaulted,
  ) {
    this.#tenant = before;
    this.#imported = new Set(before.cutover?.imported);
    this.#borrowed = before.cutover?.borrowed;
  }

  importConnections(connections: readonly LegacyConnection[]): void {
    for (const legacy of connections) {
      if (this.#imported.has(identityOf(legacy.provider, legacy.directory))) continue;
      const connection = this.#import(legacy);
      const flagged = connections.filter(
        (one) => one.provider === legacy.provider && one.isDefault,
      );
      if (legacy.isDefault && flagged.length === 1) this.#makeDefault(connection);
    }
  }

  createDefault({ credential, directory }: LegacyTenant): void {
    const hadOne = [...this.#imported].some((identity) => identity.startsWith(`${MICROSOFT} `));
    if (hadOne || !isUsable(credential) || directory !== this.#tenant.entra_tenant_id) return;
    const [existing] = set.connectionsOf(this.#tenant, MICROSOFT);
    const fields = { provider: MICROSOFT, displayName: 'Microsoft', enabled: true };
    // Record an administrator's connection as imported, so that it is not recreated if deleted.
    const connection = this.#import({
      ...fields,
      directory: existing?.entra_tenant_id ?? directory,
    });
    if (!existing && this.#makeDefault(connection)) this.#changes.add('default_created');
  }

  addCredentials(legacy: LegacyTenant): void {
    for (const connection of this.#tenant.connections) {
      const { provider, entra_tenant_id: directory, credential: held } = connection;
      const own =
        legacy.connections.find((one) => one.provider === provider && one.directory === directory)
          ?.credential ?? null;
      const isOwnDirectory =
        provider === MICROSOFT &&
        directory === legacy.directory &&
        directory === this.#tenant.entra_tenant_id;
      // The connection's credential beats the tenant's even if unreadable: the key may come later.
      const offered = own ?? (isOwnDirectory ? legacy.credential : null);
      const givesWay = own && this.#borrowed && held?.secret?.version === this.#borrowed;
      if (!offered || (held && !givesWay)) continue;
      if (isUsable(offered)) this.#setCredential(connection, offered, own === null);
      else this.#unreadable.set(connection.id, offered.unreadable);
    }
  }

  selectDefault(): void {
    const [only, another] = set.connectionsOf(this.#tenant, MICROSOFT);
    if (only && !another && this.#makeDefault(only)) this.#changes.add('default_selected');
  }

  finish(runId: string): Decision {
    const { cutover } = this.before;
    const earlier = cutover?.run_id === runId ? cutover.change : 'unchanged';
    const ranked = ['default_created', 'default_selected', 'credential_added'] as const;
    const change = ranked.find((one) => this.#changes.has(one)) ?? earlier;
    const ledger = {
      imported: [...this.#imported],
      borrowed: this.#borrowed,
      run_id: runId,
      change,
    };
    const tenant = { ...this.#tenant, cutover: ledger };
    return { tenant, audit: this.#audit, change, unreadable: this.#unreadable };
  }

  /** A connection that an administrator has already made is taken as it is. */
  #import(legacy: Omit<LegacyConnection, 'isDefault' | 'credential'>): Connection {
    const { provider, directory, displayName, enabled } = legacy;
    this.#imported.add(identityOf(provider, directory));
    const twin = set
      .connectionsOf(this.#tenant, provider)
      .find((one) => one.entra_tenant_id === directory);
    if (twin) {
      this.#audit.push(connectionEvent('connection.matched_to_legacy', twin.id));
      return twin;
    }
    const fields = { provider, display_name: displayName, entra_tenant_id: directory, enabled };
    const id = stableId(this.#tenant.id, provider, directory);
    const connection = set.newConnection({ id, ...fields, credential: null });
    this.#tenant = set.withNewConnection(this.#tenant, connection);
    this.#audit.push(connectionEvent('connection.created', id, fields));
    return connection;
  }

  /** Never replaces a default. */
  #makeDefault(connection: Connection): boolean {
    if (set.defaultConnectionId(this.#tenant, connection.provider)) return false;
    this.#tenant = set.withDefault(this.#tenant, connection);
    this.#audit.push(connectionEvent('connection.made_default', connection.id));
    return true;
  }

  #setCredential(connection: Connection, offered: OpenCredential, borrows: boolean): void {
    const credential = this.vaulted(connection, offered);
    const existed = set.findConnection(this.before, connection.id) !== undefined;
    const changed = existed
      ? revised(connection, { credential, health: UNKNOWN_HEALTH })
      : { ...connection, credential };
    this.#tenant = set.withChangedConnection(this.#tenant, changed);
    this.#audit.push(credentialEvent(connection.id, credential));
    if (borrows) this.#borrowed = credential.secret?.version;
    else if (connection.credential) this.#borrowed = undefined;
    if (borrows || existed) this.#changes.add('credential_added');
  }
}
