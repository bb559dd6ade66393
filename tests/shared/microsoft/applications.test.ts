import fc from 'fast-check';
import { expect, it } from 'vitest';
import { identifyPassword } from '../../../shared/microsoft/applications.ts';

// Two letters make hints collide often.
const password = fc.record({
  value: fc.stringMatching(/^[ab]{5}$/),
  hasHint: fc.boolean(),
  expired: fc.boolean(),
});

it('never takes another password for the one in use', () => {
  let found = 0;
  fc.assert(
    fc.property(password, fc.array(password, { maxLength: 4 }), fc.nat(4), (ours, others, at) => {
      const listed = others.map((one, index) => ({ ...one, keyId: `other-${index}` }));
      listed.splice(at, 0, { ...ours, expired: false, keyId: 'ours' });
      const passwords = listed.map(({ keyId, value, hasHint, expired }) => ({
        keyId,
        hint: hasHint ? value.slice(0, 3) : null,
        endDateTime: expired ? '2001-01-01T00:00:00Z' : '2999-01-01T00:00:00Z',
      }));
      const byHint = identifyPassword(passwords, ours)?.keyId;
      if (byHint) found++;
      expect(['ours', undefined]).toContain(byHint);
      expect(identifyPassword(passwords, { ...ours, key_id: 'ours' })?.keyId).toBe('ours');
    }),
    { seed: 3, numRuns: 500 },
  );
  expect(found).toBeGreaterThan(50);
});
