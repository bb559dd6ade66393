import * as z from 'zod';
import type { Services } from '../../shared/app.ts';
import type { Tenant } from '../../shared/connections/tenant.ts';
import { type LinkKey, type NextStep, nextSteps } from '../../shared/core/links.ts';
import { count, pageOf } from '../../shared/core/reply-parts.ts';
import { pageOfList } from '../../shared/core/storage/page.ts';
import {
  type Attention,
  attentionOf,
  NO_RUNS,
  standingSchema,
  type StandingView,
  type Summary,
} from '../../shared/features/fleet/index.ts';
import { fold } from '../../shared/features/inventory/index.ts';
import { pageQuery, pageReply } from './kit/paging.ts';
import type { Frozen } from './kit/replies.ts';
import { type Route, route, WORKSPACE } from './kit/route.ts';
import { tenantView } from './views.ts';

interface Standing {
  readonly tenant: Tenant;
  readonly summary: Summary;
  readonly attention: readonly Attention[];
  /** Of its most urgent entry, or 0. */
  readonly rank: number;
}

/** A cursor holds 200 characters, and the name goes into it as hexadecimal. */
const NAME_BYTES_SORTED = 75;

/** Two range reads, however many tenants there are. */
async function standingsOf(services: Services, workspace: string): Promise<Standing[]> {
  const summaries = await services.summaries.ofWorkspace(workspace);
  const standings: Standing[] = [];
  for await (const tenant of services.tenants.scan(workspace)) {
    if (tenant.archived_at) continue;
    const summary = summaries.get(tenant.id) ?? NO_RUNS;
    const attention = attentionOf(services, tenant, summary);
    standings.push({ tenant, summary, attention, rank: attention[0]?.rank ?? 0 });
  }
  return standings;
}

/** The sort key: highest rank first, then by name. */
function positionOf({ tenant, rank }: Standing): string {
  const name = Buffer.from(fold(tenant.name).normalize('NFD')).subarray(0, NAME_BYTES_SORTED);
  return `${999 - rank}.${name.toString('hex')}.${tenant.id}`;
}

function standingView({ settings }: Services, standing: Standing): Frozen<StandingView> {
  const { tenant, summary, attention, rank } = standing;
  const { id, workspace, name, entra_tenant_id, default_connection } = tenantView(tenant);
  const linked = <Note extends { next_steps: readonly LinkKey[]; run_id: string | null }>(
    note: Note,
    connectionId: string | null | undefined,
  ): Omit<Note, 'next_steps'> & { next_steps: NextStep[] } => {
    const scope = { workspace, tenantId: id, connectionId, runId: note.run_id ?? undefined };
    return {
      ...note,
      next_steps: nextSteps(settings.TENANTOPS_PORTAL_URL, note.next_steps, scope),
    };
  };
  const { last_backup, last_sync, last_problem } = summary;
  return {
    tenant_id: id,
    name,
    entra_tenant_id,
    default_connection,
    last_backup,
    last_sync,
    last_problem: last_problem && linked(last_problem, last_problem.connection_id),
    rank,
    attention: attention.map((entry) => linked(entry, default_connection?.id)),
  };
}

export const fleetRoutes: Route[] = [
  route({
    name: 'listFleet',
    method: 'GET',
    path: `${WORKSPACE}/fleet`,
    summary: 'List how each active tenant stands, those that need attention first',
    access: 'reader',
    query: pageQuery.extend({
      search: z.string().trim().max(256).optional(),
      attention: z.stringbool().optional(),
    }),
    replies: { 200: pageOf(standingSchema, { total: count, needing_attention: count }) },
    audit: 'none',
    async handle(call) {
      const { services, workspace, query } = call;
      const all = await standingsOf(services, workspace);
      const part = fold(query.search ?? '');
      const wanted = all.filter(
        ({ tenant, rank }) =>
          (query.attention === undefined || query.attention === rank > 0) &&
          [tenant.name, tenant.entra_tenant_id].some((text) => fold(text).includes(part)),
      );
      const reply = await pageReply(
        call,
        (page) => pageOfList(wanted, positionOf, page),
        (standing) => standingView(services, standing),
      );
      const needing_attention = all.filter(({ rank }) => rank > 0).length;
      return { jsonBody: { ...reply.jsonBody, total: all.length, needing_attention } };
    },
  }),
];
