import type { ResolvedReference } from '../../intune/capture/index.ts';
import type { SealedItem } from '../../intune/item.ts';
import type { CapturedCollection } from '../listing/index.ts';

export interface BackupOrigin {
  readonly id: string;
  readonly workspace: string;
  readonly kind: 'backup' | 'import' | 'safety';
  readonly run_id: string;
  /** Null for an import. */
  readonly tenant_id: string | null;
  /** The directory that the ids in it belong to, if that is known. */
  readonly entra_tenant_id: string | null;
}

export interface Backup extends BackupOrigin {
  /** Every collection was listed whole, and every item was read whole. */
  readonly complete: boolean;
  readonly item_count: number;
  readonly incomplete_count: number;
  readonly collections: readonly CapturedCollection[];
  readonly created_at: string;
}

export interface BackupItem extends SealedItem {
  /** Unique in its backup, even where two files of an import carry the same source id. */
  readonly id: string;
}

export interface Pack {
  readonly name: string;
  readonly count: number;
  readonly incomplete: number;
  readonly collections: readonly string[];
}

export interface Manifest {
  readonly packs: readonly Pack[];
  /** The names of the groups, filters, tags and other objects that the items refer to. */
  readonly references: readonly ResolvedReference[];
}
