import { pauseAfter, restAfter, retryAfterMs } from './retries.js';

const NOW = Date.parse('2026-03-01T12:00:00Z');
const SCHEDULE = [5000, 300_000];

it.each([
  ['120', 120_000],
  [' 1 ', 1000],
  ['Sun, 01 Mar 2026 12:00:30 GMT', 30_000],
  ['9'.repeat(400), 86_400_000],
  ['Sun, 01 Mar 2026 11:00:00 GMT', undefined],
  ['0', undefined],
  ['-5', undefined],
  ['2030.5', undefined],
  ['soon GMT', undefined],
  [null, undefined],
])('reads Retry-After: %.40s', (header, ms) => expect(retryAfterMs(header, NOW)).toBe(ms));

it('follows the schedule, up to a fifth later, and then gives up', () => {
  const pauses = (random) => [1, 2, 3].map((failures) => pauseAfter(SCHEDULE, failures, undefined, () => random));
  expect(pauses(0)).toEqual([5000, 300_000, undefined]);
  expect(pauses(1)).toEqual([6000, 360_000, undefined]);
});

it('waits as long as it is asked to, and never less than it would have', () => {
  expect([1, 2, 3].map((failures) => pauseAfter(SCHEDULE, failures, 60_000, () => 0))).toEqual([
    60_000,
    300_000,
    undefined,
  ]);
});

it('rests an endpoint that is overloaded or out of reach, and not one that refuses an event', () => {
  expect([429, 502, 504, null, 400, 500].map((status) => restAfter(SCHEDULE, status))).toEqual([
    5000, 5000, 5000, 5000, 0, 0,
  ]);
  expect([60_000, 86_400_000].map((asked) => restAfter(SCHEDULE, 503, asked))).toEqual([60_000, 3_600_000]);
});
