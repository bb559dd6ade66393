/** What about a tenant needs a person, and how urgently. */
import { type Connection, isExpiring, MICROSOFT } from '../../connections/connection.ts';
import { defaultConnectionId, findConnection } from '../../connections/connection-set.ts';
import { checkConfiguration } from '../../connections/resolve-connection.ts';
import type { Tenant } from '../../connections/tenant.ts';
import type { LinkKey } from '../../core/links.ts';
import { type ReasonCode, reasons } from '../../core/reason-codes.ts';
import { type Engine, findOperation } from '../../runs/engine.ts';
import type { Summary } from './summaries.ts';

const concerns = {
  connection_unusable: { rank: 100, severity: 'error' },
  connection_unhealthy: { rank: 90, severity: 'error' },
  run_failed: { rank: 80, severity: 'error' },
  credential_expiring: { rank: 70, severity: 'warning' },
  backup_missing: { rank: 60, severity: 'warning' },
  backup_stale: { rank: 50, severity: 'warning' },
  backup_incomplete: { rank: 40, severity: 'warning' },
  connection_degraded: { rank: 30, severity: 'warning' },
  run_partial: { rank: 20, severity: 'warning' },
  drift: { rank: 10, severity: 'info' },
} as const;

export type AttentionCode = keyof typeof concerns;

export const attentionCodes = Object.keys(concerns) as [AttentionCode, ...AttentionCode[]];

export interface Attention {
  readonly code: AttentionCode;
  /** Higher is more urgent. */
  readonly rank: number;
  readonly severity: 'error' | 'warning' | 'info';
  readonly message: string;
  readonly reason_code: ReasonCode | null;
  readonly run_id: string | null;
  readonly next_steps: readonly LinkKey[];
}

type Details = Partial<Pick<Attention, 'reason_code' | 'run_id' | 'next_steps'>>;

/** A day more than a week, so that a weekly schedule never falls behind it. */
const RECENT_DAYS = 8;

function isRecent(time: string): boolean {
  return Date.now() - Date.parse(time) < RECENT_DAYS * 86_400_000;
}

function concern(code: AttentionCode, message: string, details: Details): Attention {
  const { reason_code = null, run_id = null } = details;
  const next_steps = details.next_steps ?? (reason_code ? reasons[reason_code].nextSteps : []);
  return { code, ...concerns[code], message, reason_code, run_id, next_steps };
}

/** It goes by the rules that block a run, but does not ask Key Vault. */
function* ofConnection(tenant: Tenant, connection: Connection | undefined): Generator<Attention> {
  const checked = checkConfiguration(tenant, connection?.id ?? null);
  if ('reason' in checked) {
    yield concern('connection_unusable', checked.message, { reason_code: checked.reason });
    return;
  }
  const { credential } = checked;
  const { health } = checked.connection;
  if (health.reason_code && (health.status === 'unhealthy' || health.status === 'degraded')) {
    yield concern(`connection_${health.status}`, reasons[health.reason_code].description, health);
  }
  if (isExpiring(credential)) {
    const message = `The credential expires on ${credential.expires_at?.slice(0, 10)}.`;
    const rotation: LinkKey[] = credential.key_id ? ['connection.rotate_credential'] : [];
    yield concern('credential_expiring', message, {
      next_steps: [...rotation, 'connection.set_credential'],
    });
  }
}

function* ofBackup({ last_backup }: Summary): Generator<Attention> {
  const next_steps = ['backup.create'] as const;
  if (!last_backup) {
    yield concern('backup_missing', 'The tenant has no backup.', { next_steps });
    return;
  }
  const { created_at, complete, run_id } = last_backup;
  if (!isRecent(created_at)) {
    const message = `The last backup is from ${created_at.slice(0, 10)}.`;
    yield concern('backup_stale', message, { next_steps });
  }
  if (!complete) {
    const details = { run_id, next_steps: ['run.review_items'] } as const;
    yield concern('backup_incomplete', 'The last backup is incomplete.', details);
  }
}

function* ofDrift({ last_sync, drifted }: Summary): Generator<Attention> {
  if (!last_sync) return;
  const { added, modified, removed, baseline, run_id } = last_sync;
  if ((drifted ?? modified + removed + (baseline ? 0 : added)) === 0) return;
  const message = `The last sync found ${added} added, ${modified} modified and ${removed} removed.`;
  yield concern('drift', message, { run_id, next_steps: ['run.review_items'] });
}

/** Recent run problems, except those already reported and health checks, which show as health. */
function* ofRuns(
  { open_problems }: Summary,
  connection: Connection | undefined,
  others: readonly Attention[],
  engine: Pick<Engine, 'operations'>,
): Generator<Attention> {
  const isUnusable = others.some(({ code }) => code === 'connection_unusable');
  for (const problem of open_problems) {
    const { type, outcome, run_id, connection_id, message, completed_at } = problem;
    const isSaid = others.some((other) => other.run_id === run_id && other.code !== 'drift');
    const operation = findOperation(engine, type);
    const isHealthCheck = operation?.needsProvider && operation.checksConnection;
    if (isSaid || isHealthCheck || !isRecent(completed_at)) continue;
    // A blocked run is irrelevant once the connection has changed.
    const isAsItWas = connection?.id === connection_id && connection.updated_at < completed_at;
    if (outcome === 'blocked' && (isUnusable || !isAsItWas)) continue;
    const code = outcome === 'partially_succeeded' ? 'run_partial' : 'run_failed';
    const lead = `${type} ended as ${outcome.replace('_', ' ')}.`;
    yield concern(code, [lead, message].filter(Boolean).join(' '), problem);
  }
}

/** The most urgent first. */
export function attentionOf(
  engine: Pick<Engine, 'operations'>,
  tenant: Tenant,
  summary: Summary,
): Attention[] {
  const connection = findConnection(tenant, defaultConnectionId(tenant, MICROSOFT));
  const found = [...ofConnection(tenant, connection), ...ofBackup(summary), ...ofDrift(summary)];
  return [...found, ...ofRuns(summary, connection, found, engine)].toSorted(
    (a, b) => b.rank - a.rank,
  );
}
