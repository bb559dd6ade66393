import { expect, test } from 'vitest';
import { neverWritten, samples } from '../../../infra/live/samples/index.ts';
import { latestRelease } from '../../../infra/live/samples/updates.ts';
import { intuneTypes, isRestorable } from '../../../shared/intune/registry/index.ts';
import type { JsonObject } from '../../../shared/core/json.ts';

const CONTEXTS = 'identity/conditionalAccess/authenticationContextClassReferences';
const POLICIES = 'identity/conditionalAccess/policies';

const build = (collection: string, tenant: Record<string, JsonObject[]>) =>
  samples[collection]!({ name: 'Sample', existing: (one) => tenant[one] ?? [], idOf: () => 'id' });

test('each restorable type has either a sample or a reason for having none', () => {
  const restorable = intuneTypes.filter(isRestorable).map(({ collection }) => collection);
  expect([...Object.keys(samples), ...Object.keys(neverWritten)].toSorted()).toEqual(
    restorable.toSorted(),
  );
});

test('an authentication context takes an id that no context has and no policy names', () => {
  const applications = { includeAuthenticationContextClassReferences: ['c98'] };
  const tenant = { [CONTEXTS]: [{ id: 'c99' }], [POLICIES]: [{ conditions: { applications } }] };
  expect(build(CONTEXTS, tenant)).toMatchObject({ id: 'c97', isAvailable: false });

  const all = Array.from({ length: 99 }, (_, index) => ({ id: `c${index + 1}` }));
  expect(build(CONTEXTS, { [CONTEXTS]: all })).toBe('All 99 ids are in use.');
});

test.each([
  ['2026-12-19T23:00:00Z', '2026-12-08'],
  ['2026-12-09T12:00:00Z', '2026-11-10'],
  ['2027-01-02T00:00:00Z', '2026-12-08'],
])('on %s the release to expedite is that of %s', (now, day) => {
  expect(latestRelease(Date.parse(now))).toBe(`${day}T00:00:00Z`);
});
