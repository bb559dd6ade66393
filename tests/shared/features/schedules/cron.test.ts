import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  cronSchema,
  nextSlot,
  timeZoneSchema,
} from '../../../../shared/features/schedules/cron.ts';

function slots(cron: string, zone: string, after: string, count: number) {
  let at = after;
  return Array.from({ length: count }, () => (at = nextSlot(cron, zone, at)!).slice(5, 16));
}

test.each([
  [
    'a skipped time runs when the gap ends',
    '30 2 * * *',
    '2027-03-27T00:00Z',
    ['03-27T01:30', '03-28T01:00', '03-29T00:30'],
  ],
  [
    'a repeated time runs once',
    '30 2 * * *',
    '2027-10-30T00:00Z',
    ['10-30T00:30', '10-31T00:30', '11-01T01:30'],
  ],
  ['also from inside the repeated hour', '30 2 * * *', '2027-10-31T01:10Z', ['11-01T01:30']],
  [
    'so does a time in a list',
    '30 2,14 * * *',
    '2027-10-31T00:00Z',
    ['10-31T00:30', '10-31T13:30'],
  ],
  [
    'an hourly schedule keeps its pace',
    '0 * * * *',
    '2027-10-30T23:30Z',
    ['10-31T00:00', '10-31T01:00', '10-31T02:00'],
  ],
])('in Berlin, %s', (_name, cron, after, expected) => {
  expect(slots(cron, 'Europe/Berlin', after, expected.length)).toEqual(expected);
});

test.each(['*/15 * * * *', '0 2 * * MON-FRI', '@daily', '0 3 L * *', '0 0 29 2 *', '0 4 * * 1#2'])(
  'accepts %s',
  (cron) => {
    expect(cronSchema.parse(` ${cron.replace(' ', ' \t')}\n`)).toBe(cron);
  },
);

test.each([
  ['*/14 * * * *', '15 minutes apart'],
  ['*/25 * * * *', '15 minutes apart'],
  ['0,55 0,23 1 1 *', '15 minutes apart'],
  ['0 0 2 * * *', 'five fields'],
  ['', 'five fields'],
  ['0 0 30 2 *', 'No date matches'],
  ['61 * * * *', '61'],
  ['@reboot', 'reboot'],
  ['2030-01-01T00:00:00', 'cron expression'],
])('refuses %j', (cron, cause) => {
  expect(cronSchema.safeParse(cron).error?.issues[0]?.message).toContain(cause);
});

test('time zones are IANA names', () => {
  const zones = ['UTC', 'Asia/Kolkata', 'europe/berlin', 'W. Europe Standard Time', '+01:00', ''];
  expect(zones.filter((zone) => timeZoneSchema.safeParse(zone).success)).toEqual(zones.slice(0, 3));
});

test('whatever is accepted has slots that move forward, 15 minutes apart in UTC', () => {
  const field = fc.constantFrom(
    '*',
    '0',
    '1',
    '7',
    '5,20',
    '1-3',
    '*/2',
    '*/20',
    '*/0',
    'L',
    '?',
    '3W',
    '-1',
    'x',
  );
  const zone = fc.constantFrom('America/Santiago', 'Australia/Lord_Howe', 'Europe/Berlin');
  let accepted = 0;
  fc.assert(
    fc.property(
      fc.array(field, { minLength: 5, maxLength: 5 }),
      zone,
      fc.nat(365 * 24),
      (fields, timeZone, hours) => {
        const cron = cronSchema.safeParse(fields.join(' ')).data;
        if (!cron) return;
        accepted++;
        const after = new Date(Date.UTC(2027, 0, 1, hours)).toISOString();
        expect(nextSlot(cron, timeZone, after)! > after).toBe(true);
        const first = nextSlot(cron, 'UTC', after)!;
        expect(
          Date.parse(nextSlot(cron, 'UTC', first)!) - Date.parse(first),
        ).toBeGreaterThanOrEqual(15 * 60_000);
      },
    ),
    { seed: 6, numRuns: 1500 },
  );
  expect(accepted).toBeGreaterThan(50);
});
