import { describe, expect, it } from 'vitest';
import { cutover } from './cutover.ts';
import { violations } from './guard.ts';
import { layers } from './layers.ts';
import { runtimeSource } from './source.ts';

const source = runtimeSource();

describe.each([...layers, ...cutover].map((guard) => [guard.rule, guard] as const))(
  '%s',
  (_, guard) => {
    it('holds', () => {
      expect(violations(guard, source)).toEqual([]);
    });

    it('fails for each offender', () => {
      expect(guard.offenders).not.toEqual({});
      const missed = Object.entries(guard.offenders).filter(
        ([path, text]) => violations(guard, [{ path, text }]).length === 0,
      );
      expect(missed).toEqual([]);
    });

    // This also shows that the guard sees the real source, in the way that it is really written.
    it('excepts no single file that does not need it', () => {
      const needless = guard.allowed?.filter((place) => {
        const files = source.filter(({ path }) => path.startsWith(place));
        return !place.endsWith('/') && violations({ ...guard, allowed: [] }, files).length === 0;
      });
      expect(needless ?? []).toEqual([]);
    });
  },
);
