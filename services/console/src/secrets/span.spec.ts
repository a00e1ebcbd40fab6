import { DAY, roughly, span } from './span.js';

it('states a setting exactly, and an age in its nearest unit', () => {
  expect([90 * DAY, 36 * 3600, 60, 90].map(span)).toEqual(['90 days', '36 hours', '1 minute', '90 seconds']);
  expect([90 * DAY - 5, DAY - 5, 599, 20, -3].map(roughly)).toEqual([
    '90 days',
    '1 day',
    '10 minutes',
    'under a minute',
    'under a minute',
  ]);
});
