import type { Tenant } from '../../connections/tenant.ts';
import { chunksOf } from '../../core/async.ts';
import { newestFirst, newId, now, stableId } from '../../core/ids.ts';
import { notFound } from '../../core/problem.ts';
import type { Blobs } from '../../core/storage/blobs.ts';
import { type Page, type PageRequest, takePage } from '../../core/storage/page.ts';
import type { Sealer } from '../../core/storage/sealer.ts';
import type { SealingKeys } from '../../core/storage/sealing-keys.ts';
import type { Table, Write } from '../../core/storage/table.ts';
import type { Snapshot } from '../../intune/compare/index.ts';
import { isComplete, type SealedItem } from '../../intune/item.ts';
import { withLaterSecretsSealed } from '../../intune/secrets/index.ts';
import type { CapturedCollection } from '../listing/index.ts';
import type { Backup, BackupItem, BackupOrigin, Manifest, Pack } from './backup.ts';

type BackupKey = Pick<BackupOrigin, 'workspace' | 'id'>;

export interface BackupContents extends Snapshot {
  readonly items: readonly BackupItem[];
  readonly references: Manifest['references'];
}

/** A backup that is being deleted: hidden from reads, with its blobs perhaps still there. */
export interface Withdrawal {
  readonly backup: Backup;
  readonly token: string;
  readonly at: string;
}

const PREFIX = 'backup|';
const WITHDRAWN = 'withdrawn|';
const ITEMS_PER_PACK = 250;
const BACKUPS_PER_PAGE = 10;

const folderOf = ({ workspace, id }: BackupKey): string => `${workspace}/${id}`;
const manifestOf = (backup: BackupKey): string => `${folderOf(backup)}/manifest.json.gz`;

const keyOf = ({ id }: BackupKey): string => PREFIX + newestFirst(id);

function newRowOf(value: Backup): Write {
  return { key: keyOf(value), value, columns: { tenant: value.tenant_id ?? '' }, ifEtag: null };
}

/** Packs and the manifest are written first and the row last, so a backup shows only once whole. */
export class BackupStore {
  constructor(
    private readonly table: Table,
    private readonly blobs: Blobs,
    private readonly sealingKeys: SealingKeys,
  ) {}

  async find(key: BackupKey): Promise<Backup | undefined> {
    return (await this.table.get<Backup>(key.workspace, keyOf(key)))?.value;
  }

  async get(key: BackupKey): Promise<Backup> {
    const backup = await this.find(key);
    if (!backup) throw notFound('backup');
    return backup;
  }

  /** Newest first. */
  page(
    workspace: string,
    tenantId: string | undefined,
    request: PageRequest,
  ): Promise<Page<Backup>> {
    return this.table.page(workspace, { ...request, prefix: PREFIX, where: { tenant: tenantId } });
  }

  async *scan(workspace: string): AsyncGenerator<Backup> {
    for await (const row of this.table.scan<Backup>(workspace, { prefix: PREFIX })) yield row.value;
  }

  /** Each call makes a new blob, so a repeated step cannot change a pack that is already in use. */
  async writePack(backup: BackupKey, items: readonly SealedItem[]): Promise<Pack> {
    const name = `${folderOf(backup)}/${newId()}.json.gz`;
    const identified = items.map((item, index) => ({ ...item, id: stableId(name, index) }));
    await this.blobs.putJson(name, identified);
    return {
      name,
      count: items.length,
      incomplete: items.filter((item) => !isComplete(item)).length,
      collections: [...new Set(items.map((item) => item.collection))],
    };
  }

  /** Makes the backup visible. If it already is, it stays as it was. */
  async publish(
    origin: BackupOrigin,
    collections: readonly CapturedCollection[],
    manifest: Manifest,
  ): Promise<Backup> {
    const incomplete = manifest.packs.reduce((sum, pack) => sum + pack.incomplete, 0);
    const value: Backup = {
      ...origin,
      complete: incomplete === 0 && collections.every(({ complete }) => complete),
      item_count: manifest.packs.reduce((sum, pack) => sum + pack.count, 0),
      incomplete_count: incomplete,
      collections,
      created_at: now(),
    };
    await this.blobs.createJson(manifestOf(origin), manifest);
    const isNew = await this.table.commit(origin.workspace, [newRowOf(value)]);
    return isNew ? value : this.get(origin);
  }

  /** Stores a backup that is all in memory, such as an import. Safe to repeat. */
  async write(
    origin: BackupOrigin,
    contents: {
      readonly items: readonly SealedItem[];
      readonly collections: readonly CapturedCollection[];
      readonly references: Manifest['references'];
    },
  ): Promise<Backup> {
    const packs: Pack[] = [];
    for (const items of chunksOf(contents.items, ITEMS_PER_PACK)) {
      packs.push(await this.writePack(origin, items));
    }
    return this.publish(origin, contents.collections, { packs, references: contents.references });
  }

  manifest(backup: BackupKey): Promise<Manifest> {
    return this.blobs.getJson(manifestOf(backup));
  }

  async #readPack({ workspace }: BackupKey, { name }: Pack): Promise<BackupItem[]> {
    const items = await this.blobs.getJson<BackupItem[]>(name);
    const sealerOf = (): Promise<Sealer> => this.sealingKeys.sealer(workspace);
    return Promise.all(items.map((item) => withLaterSecretsSealed(item, sealerOf)));
  }

  /** One pack is in memory at a time. Each item comes with its position. */
  async *items(
    backup: BackupKey,
    {
      collection,
      after = '',
    }: { collection?: string | undefined; after?: string | undefined } = {},
  ): AsyncGenerator<[string, BackupItem]> {
    let passed = 0;
    for (const pack of (await this.manifest(backup)).packs) {
      const first = passed + 1;
      passed += pack.count;
      if (passed <= Number(after) || (collection && !pack.collections.includes(collection)))
        continue;
      for (const [index, item] of (await this.#readPack(backup, pack)).entries()) {
        const isWanted =
          first + index > Number(after) && (!collection || item.collection === collection);
        if (isWanted) yield [String(first + index), item];
      }
    }
  }

  itemPage(
    backup: BackupKey,
    collection: string | undefined,
    request: PageRequest,
  ): Promise<Page<BackupItem>> {
    return takePage(this.items(backup, { collection, after: request.after }), request.limit);
  }

  /** The whole backup in memory. */
  async contents(backup: Backup): Promise<BackupContents> {
    const { packs, references } = await this.manifest(backup);
    const items: BackupItem[] = [];
    for (const pack of packs) items.push(...(await this.#readPack(backup, pack)));
    return {
      directoryId: backup.entra_tenant_id,
      collections: backup.collections,
      items,
      references,
    };
  }

  /** Whether the collection has objects in the tenant's newest backup that can tell. */
  async heldObjects(tenant: Tenant, collection: string): Promise<boolean> {
    let after: string | undefined;
    do {
      const page = await this.page(tenant.workspace, tenant.id, { limit: BACKUPS_PER_PAGE, after });
      const telling = page.items
        .filter(({ entra_tenant_id }) => entra_tenant_id === tenant.entra_tenant_id)
        .flatMap(({ collections }) => collections)
        .find((one) => one.collection === collection && (one.complete || one.count > 0));
      if (telling) return telling.count > 0;
      after = page.next;
    } while (after);
    return false;
  }

  /** Hides the backup before its deletion. False if another caller already has. */
  async withdraw(backup: Backup): Promise<boolean> {
    const key = WITHDRAWN + backup.id;
    const value: Withdrawal = { backup, token: newId(), at: now() };
    return (
      (await this.table.commit(backup.workspace, [{ remove: keyOf(backup) }, { key, value }])) ||
      (await this.table.get<Withdrawal>(backup.workspace, key))?.value.token === value.token
    );
  }

  async reinstate(backup: Backup): Promise<void> {
    await this.table.commit(backup.workspace, [
      { remove: WITHDRAWN + backup.id },
      newRowOf(backup),
    ]);
  }

  async withdrawals(workspace: string): Promise<Withdrawal[]> {
    const rows = await this.table.all<Withdrawal>(workspace, { prefix: WITHDRAWN });
    return rows.map((row) => row.value);
  }

  /** The `Withdrawal` row goes last, so that retention finds the blobs if this is interrupted. */
  async remove(backup: BackupKey): Promise<void> {
    await this.table.remove(backup.workspace, [keyOf(backup)]);
    await this.blobs.removeFolder(folderOf(backup));
    await this.table.remove(backup.workspace, [WITHDRAWN + backup.id]);
  }

  /** Deletes the packs of a backup that was begun and never published. */
  async discardUnpublished(backup: BackupKey): Promise<void> {
    if (!(await this.find(backup))) await this.blobs.removeFolder(folderOf(backup));
  }
}
