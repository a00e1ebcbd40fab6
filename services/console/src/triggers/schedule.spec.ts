import { cronOf, inWords, scheduleOf } from './schedule.js';

test.each([
  ['0 * * * *', 'Every hour'],
  ['5 0 * * *', 'Every day at 00:05'],
  ['0 9 * * 1-5', 'Monday to Friday at 09:00'],
  ['30 17 * * 0', 'Every Sunday at 17:30'],
  ['0 6 28 * *', 'Day 28 of each month at 06:00'],
  ['0 6 31 * *', '0 6 31 * *'],
  ['0 6 1 * 1', '0 6 1 * 1'],
  ['*/15 * * * *', '*/15 * * * *'],
  ['@daily', '@daily'],
])('%s reads as "%s", and comes back from the form as it was', (cron, words) => {
  expect([inWords(cron), cronOf(scheduleOf(cron))]).toEqual([words, cron]);
});
