import { expect, test } from 'vitest';
import type { PlanItem, RestoredItem } from '../../../infra/live/product.ts';
import { readBackVerdict } from '../../../infra/live/verdicts.ts';
import type { Difference } from '../../../shared/intune/compare/index.ts';
import type { PlanEntry } from '../../../shared/features/restore/planning/plan.ts';
import { readBack } from '../../../shared/features/restore/execution/read-back.ts';

const filled = { path: 'window.days', from: 'tenant-value', to: null } as Difference;
const changed = { path: 'window.hours', from: 'tenant-value', to: 2 } as Difference;

const unchanged: PlanItem = {
  item_id: 'item',
  collection: 'deviceManagement/assignmentFilters',
  action: 'unchanged',
  target_id: 'new',
  reason_code: null,
  message: null,
  differences: [],
  problems: [],
};
const created: RestoredItem = {
  ...unchanged,
  action: 'create',
  result: 'created',
  created: true,
  problems: readBack([filled], { differences: [] } as unknown as PlanEntry).notes,
};

test.each<[string, Partial<PlanItem>, string]>([
  [
    'only defaults that the restore noted',
    { action: 'update', differences: [filled] },
    'defaults added',
  ],
  ['another difference too', { action: 'update', differences: [filled, changed] }, 'FAILED'],
  ['no such object', { action: 'create', target_id: null }, 'FAILED'],
  ['another object', { target_id: 'old' }, 'FAILED'],
])('a second preview that finds %s', (_what, again, result) => {
  const verdict = readBackVerdict(created, { ...unchanged, ...again });
  expect(verdict.result).toBe(result);
  expect(verdict.detail).not.toContain('tenant-value');
});

test("the restore's own failed check stands, whatever the second preview finds", () => {
  const item = { ...created, reason_code: 'verification_failed', remaining_differences: [changed] };
  expect(readBackVerdict(item, unchanged)).toMatchObject({
    failed: true,
    detail: expect.stringContaining('window.hours'),
  });
});
