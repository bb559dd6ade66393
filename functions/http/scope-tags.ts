import * as z from 'zod';
import { pageOf, reasonCode, syncedAt } from '../../shared/core/reply-parts.ts';
import { scopeTagSchema } from '../../shared/features/policies/index.ts';
import { fixedListQuery, inOrder, pageReply } from './kit/paging.ts';
import { type Route, route, TENANT } from './kit/route.ts';

const UNKNOWN = { name: null, description: null, is_built_in: false };
const numerically = new Intl.Collator('en', { numeric: true });

export const scopeTagRoutes: Route[] = [
  route({
    name: 'listScopeTags',
    method: 'GET',
    path: `${TENANT}/scope-tags`,
    summary: "List a tenant's scope tags as of its last sync, with the unknown ids on its policies",
    access: 'reader',
    query: fixedListQuery,
    replies: {
      200: pageOf(scopeTagSchema, {
        synced_at: syncedAt,
        problem: z
          .object({ reason_code: reasonCode, message: z.string() })
          .nullable()
          .meta({ description: 'Why the latest sync could not read the tags', examples: [null] }),
      }),
    },
    audit: 'none',
    async handle(call) {
      const { scopeTags, policies } = call.services;
      const tenant = await call.tenant();
      const [{ tags, ...state }, rows] = await Promise.all([
        scopeTags.get(tenant.id),
        policies.all(tenant.id),
      ]);
      const uses = new Map<string, number>();
      for (const { value } of rows.filter((row) => !row.value.removed_at)) {
        for (const id of new Set(value.scope_tag_ids)) uses.set(id, (uses.get(id) ?? 0) + 1);
      }
      const known = new Map(tags.map((tag) => [tag.id, tag]));
      const ids = [...new Set([...known.keys(), ...uses.keys()])];
      const items = ids
        .toSorted((a, b) => numerically.compare(a, b))
        .map((id) => ({
          ...(known.get(id) ?? { id, ...UNKNOWN }),
          known: known.has(id),
          policy_count: uses.get(id) ?? 0,
        }));
      const reply = await pageReply(call, inOrder(items));
      return { jsonBody: { ...reply.jsonBody, ...state } };
    },
  }),
];
