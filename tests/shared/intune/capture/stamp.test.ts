import { describe, expect, it } from 'vitest';
import { stampOf } from '../../../../shared/intune/capture/index.ts';
import { intuneTypeOf } from '../../../../shared/intune/registry/index.ts';
import { COMPLIANCE } from '../../../support/intune-samples/index.ts';

const stamp = (rule: any) =>
  stampOf(intuneTypeOf(COMPLIANCE), {
    id: '1',
    lastModifiedDateTime: '2024-01-01T00:00:00Z',
    scheduledActionsForRule: [rule],
  });
const grace = (gracePeriodHours: number) => ({
  scheduledActionConfigurations: [{ gracePeriodHours }],
});

describe('the stamp by which a sync skips an object', () => {
  it('moves with what the list shows, though the timestamp does not', () => {
    expect(stamp(grace(0))).not.toBe(stamp(grace(24)));
  });

  it('is withheld when a nested list is cut short', () => {
    expect(
      stamp({ ...grace(0), 'scheduledActionConfigurations@odata.nextLink': 'next' }),
    ).toBeUndefined();
  });
});
