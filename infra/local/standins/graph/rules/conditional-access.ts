import { isRecord, strings, textOf, walk } from '../../values.ts';
import { allowOnly, bodyOf } from '../protocol/call.ts';
import { badRequest } from '../protocol/errors.ts';
import { reviseObject } from '../resources/objects.ts';
import { refuseForeign } from '../resources/references.ts';
import { NAMED_LOCATIONS } from '../state/paths.ts';
import { ACCESS } from './access.ts';
import { NO_WRITES, type Operation, type Rule } from './rule.ts';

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

const updateAllowedCombinations: Operation = (call, target) => {
  const body = bodyOf(call);
  allowOnly(body, ['allowedCombinations']);
  const { object } = target;
  if (object.policyType === 'builtIn') throw badRequest('A built-in policy cannot be changed.');
  const currentCombinations = strings(body.allowedCombinations);
  if (currentCombinations.length === 0) throw badRequest('A policy needs a combination.');
  reviseObject(call.tenant, target, { ...object, allowedCombinations: currentCombinations });
  const previousCombinations = object.allowedCombinations;
  return { status: 200, body: { previousCombinations, currentCombinations } };
};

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
    immutable: ['allowedCombinations'],
    operations: { 'POST updateAllowedCombinations': updateAllowedCombinations },
    builtIn: ({ policyType }) => policyType === 'builtIn' && 'frozen',
  },
  { ...common, path: CONTEXTS, refuses: ['create'], collectionOperations: UPSERTS },
  {
    path: 'identityGovernance/termsOfUse/agreements',
    access: ACCESS.delegatedOnly,
    refuses: NO_WRITES,
  },
];
