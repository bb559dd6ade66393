import { description, type Samples, typed } from './sample.ts';

const POLICIES = 'identity/conditionalAccess/policies';
const CONTEXTS = 'identity/conditionalAccess/authenticationContextClassReferences';
const CONTEXT_IDS = Array.from({ length: 99 }, (_, index) => `c${99 - index}`);

export const entraSamples: Samples = {
  // Not trusted, so that no policy for "all trusted locations" takes it in. No sign-in has the range.
  'identity/conditionalAccess/namedLocations': () =>
    typed('ipNamedLocation', {
      isTrusted: false,
      ipRanges: [typed('iPv4CidrRange', { cidrAddress: '203.0.113.0/24' })],
    }),
  'identity/conditionalAccess/authenticationStrengths/policies': () => ({
    description,
    allowedCombinations: ['windowsHelloForBusiness'],
  }),
  [CONTEXTS](context) {
    // A policy can still name a context that was deleted, and would apply to a new one of that id.
    const inUse = JSON.stringify([context.existing(CONTEXTS), context.existing(POLICIES)]);
    const id = CONTEXT_IDS.find((candidate) => !inUse.includes(`"${candidate}"`));
    return id ? { id, description, isAvailable: false } : 'All 99 ids are in use.';
  },
  [POLICIES]: () => ({
    state: 'disabled',
    conditions: {
      clientAppTypes: ['all'],
      users: { includeUsers: ['None'] },
      applications: { includeApplications: ['None'] },
    },
    grantControls: { operator: 'OR', builtInControls: ['mfa'] },
  }),
};
