import { isRecord, textOf, walk } from '../../values.ts';
import { bodyOf } from '../protocol/call.ts';
import { badRequest } from '../protocol/errors.ts';
import { refuseForeign } from '../resources/references.ts';
import { NAMED_LOCATIONS } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Rule } from './rule.ts';

const BASE = 'identity/conditionalAccess';
const STRENGTHS = `${BASE}/authenticationStrengths/policies`;
const CONTEXTS = `${BASE}/authenticationContextClassReferences`;
const STATES = ['enabled', 'disabled', 'enabledForReportingButNotEnforced'];
const common = { access: ACCESS.conditionalAccess, statuses: { update: 204, delete: 204 } };

/** Authentication contexts have the fixed ids c1 to c99, and PATCH creates one that is missing. */
const UPSERTS: Rule['collectionOperations'] = Object.fromEntries(
  Array.from({ length: 99 }, (_, index) => `c${index + 1}`).map((id) => [
    `PATCH ${id}`,
    (call) => {
      call.tenant.put(CONTEXTS, { ...call.tenant.get(CONTEXTS, id), ...bodyOf(call), id });
      return { status: 204 };
    },
  ]),
);

export const CONDITIONAL_ACCESS_RULES: Rule[] = [
  {
    ...common,
    path: `${BASE}/policies`,
    access: { ...ACCESS.conditionalAccess, writeAlso: ACCESS.applications.read },
    accept(body, { tenant }, existing) {
      const { state, conditions } = { ...existing, ...body };
      if (!STATES.includes(textOf(state)) || !isRecord(conditions)) {
        throw badRequest('A policy needs a state and conditions.');
      }
      walk(body, ({ includeUsers, excludeUsers, authenticationStrength }) => {
        refuseForeign(tenant, 'users', [includeUsers, excludeUsers].flat());
        refuseForeign(tenant, STRENGTHS, authenticationStrength);
      });
    },
  },
  { ...common, path: NAMED_LOCATIONS, types: /^\w+NamedLocation$/ },
  {
    ...common,
    path: STRENGTHS,
    defaults: { policyType: 'custom' },
    builtIn: ({ policyType }) => policyType === 'builtIn' && 'frozen',
  },
  { ...common, path: CONTEXTS, refuses: ['create'], collectionOperations: UPSERTS },
  {
    path: 'identityGovernance/termsOfUse/agreements',
    access: ACCESS.delegatedOnly,
    refuses: NO_WRITES,
  },
];
