import { expect, it } from 'vitest';
import { newId } from '../../../../shared/core/ids.ts';
import { newDelivery } from '../../../../shared/features/webhooks/outbox.ts';
import { afterAttempt } from '../../../../shared/features/webhooks/retry.ts';

const at = new Date('2026-01-01T00:00:00Z');
const fresh = newDelivery(newId(), newId(), { type: 'run.failed' } as any);
const minutesTo = (time: string | null) => time && (Date.parse(time) - at.getTime()) / 60_000;

it('waits longer each time, and gives up after eight attempts', () => {
  const waits = [];
  let delivery = fresh;
  while (delivery.status === 'pending') {
    delivery = afterAttempt(delivery, { status: 500, error: 'bad_status' }, at);
    waits.push(minutesTo(delivery.next_attempt_at));
  }
  expect(waits).toEqual([1, 5, 15, 60, 180, 480, 720, null]);
  expect(delivery.status).toBe('failed');
});

it.each([
  ['600', 10],
  ['Thu, 01 Jan 2026 00:30:00 GMT', 30],
  ['1', 1],
  ['soon', 1],
  ['9'.repeat(30), 720],
])('takes Retry-After %s as %d minutes', (retryAfter, minutes) => {
  const delivery = afterAttempt(fresh, { status: 429, error: 'bad_status', retryAfter }, at);
  expect(minutesTo(delivery.next_attempt_at)).toBe(minutes);
});

it('gives up at once on 410 Gone', () => {
  expect(afterAttempt(fresh, { status: 410, error: 'bad_status' }, at).status).toBe('failed');
});
