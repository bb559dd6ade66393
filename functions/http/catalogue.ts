import * as z from 'zod';
import { nextSteps } from '../../shared/core/links.ts';
import { reasonCodes, reasons } from '../../shared/core/reason-codes.ts';
import { named, pageOf } from '../../shared/core/reply-parts.ts';
import { intuneTypes, isRestorable } from '../../shared/intune/registry/index.ts';
import { policyTypeSchema } from '../../shared/intune/replies.ts';
import { reasonSchema } from '../../shared/runs/replies.ts';
import { appServices } from '../app-services.ts';
import { fixedListQuery, inOrder, pageReply } from './kit/paging.ts';
import { publicRoute, type Route, route } from './kit/route.ts';

export const catalogueRoutes: Route[] = [
  publicRoute({
    name: 'getHealth',
    method: 'GET',
    path: '/healthz',
    summary: 'Whether the app is up and its settings are valid',
    replies: { 200: named('Health', z.object({ status: z.literal('ok') })) },
    audit: 'none',
    handle() {
      appServices();
      return { jsonBody: { status: 'ok' } } as const;
    },
  }),
  route({
    name: 'listReasonCodes',
    method: 'GET',
    path: '/reason-codes',
    summary: 'Every reason code with its next steps',
    access: 'signed-in',
    query: fixedListQuery,
    replies: { 200: pageOf(reasonSchema) },
    audit: 'none',
    handle: (call) =>
      pageReply(call, inOrder(reasonCodes), (code) => ({
        code,
        description: reasons[code].description,
        next_steps: nextSteps(
          call.services.settings.TENANTOPS_PORTAL_URL,
          reasons[code].nextSteps,
          {},
        ),
      })),
  }),
  route({
    name: 'listPolicyTypes',
    method: 'GET',
    path: '/policy-types',
    summary: 'Every Intune type that is synced and backed up',
    access: 'signed-in',
    query: fixedListQuery,
    replies: { 200: pageOf(policyTypeSchema) },
    audit: 'none',
    handle: (call) =>
      pageReply(call, inOrder(intuneTypes), (type) => ({
        collection: type.collection,
        label: type.label,
        restorable: isRestorable(type),
        permissions: type.permissions,
        optional: type.optional ?? false,
        can_be_absent: type.absentWhen !== undefined,
        evidence: type.evidence,
      })),
  }),
];
