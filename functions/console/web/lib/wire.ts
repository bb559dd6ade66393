/** The API's replies, as far as the console reads them. */
import type { LinkKey } from '../../../../shared/core/links.ts';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Role = 'reader' | 'operator' | 'owner';

export interface List<T> {
  items: T[];
  next_cursor: string | null;
  total?: number;
  needing_attention?: number;
  synced_at?: string | null;
}

export interface Me {
  oid: string;
  name: string | null;
  platform_admin: boolean;
}

export interface Workspace {
  slug: string;
  name: string;
  role: Role;
}

export interface NextStep {
  key: LinkKey;
  label: string;
  url: string;
}

export interface Actor {
  kind: string;
  id: string;
}

export interface Connection {
  id: string;
  provider: string;
  display_name: string;
  entra_tenant_id: string;
  enabled: boolean;
  is_default: boolean;
  credential: { type: string; client_id: string; expires_at: string | null } | null;
  credential_expiring: boolean;
  health: { status: string; checked_at: string | null; run_id: string | null };
}

export interface Tenant {
  id: string;
  name: string;
  entra_tenant_id: string;
  cloud: string;
  status: 'active' | 'archived';
  default_connection: Connection | null;
}

/** A type that was not listed, which is no fault. */
export type AbsentType = {
  collection: string;
  message?: string;
  missing_permissions?: string[];
};

type Availability = { not_available?: AbsentType[]; could_also_protect?: AbsentType[] };

export interface Run {
  id: string;
  workspace: string;
  tenant_id: string | null;
  type: string;
  parameters: Record<string, Json>;
  status: 'queued' | 'running' | 'completed';
  outcome: string;
  reason_code: string | null;
  message: string | null;
  next_steps: NextStep[];
  context: { provider_connection_id: string | null };
  initiator: Actor;
  progress: { done: number; total: number };
  waiting: { reason: string; until: string } | null;
  cancel_requested: boolean;
  result: (Record<string, Json> & Availability) | null;
  created_at: string;
  started_at: string | null;
  completed_at: string | null;
}

export interface Difference {
  path: string;
  from: Json;
  to: Json;
}

export interface ItemProblem {
  code: string;
  message: string;
  severity: 'error' | 'warning';
}

/** Each operation reports the fields that suit it. */
export interface RunItem {
  name?: string | null;
  file?: string;
  type?: string;
  object?: string;
  collection?: string;
  policy_id?: string;
  legacy_id?: string | null;
  workspace?: string | null;
  result?: string;
  action?: string;
  ready?: boolean;
  message?: string | null;
  note?: string | null;
  obstacle?: string | null;
  missing_permissions?: string[];
  unverified_permissions?: string[];
  problems?: ItemProblem[];
  differences?: (Difference | string)[];
  difference_count?: number;
  next_steps: NextStep[];
}

export interface Backup {
  id: string;
  kind: 'backup' | 'import' | 'safety';
  run_id: string;
  tenant_id: string | null;
  complete: boolean;
  item_count: number;
  incomplete_count: number;
  collections: (AbsentType & { count: number; complete: boolean; available?: false })[];
  created_at: string;
}

export interface BackupItem {
  id: string;
  collection: string;
  name: string;
  complete: boolean;
  problems: ItemProblem[];
  content?: Json;
  assignments?: Json;
}
