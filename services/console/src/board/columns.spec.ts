import { targetsOf } from './columns.js';

const ALL = { move: true, run: true, execute: true, isBusy: false };

test.each([
  ['open', {}, ['todo', 'in_progress', 'done', 'blocked']],
  ['in_progress', {}, []],
  ['blocked', { isBusy: true }, ['open', 'todo', 'done']],
  ['open', { execute: false }, ['done', 'blocked']],
  ['done', { move: false }, ['in_progress']],
])('from %s, with %j, a task may go to %j', (status, powers, targets) => {
  expect(targetsOf({ status }, { ...ALL, ...powers })).toEqual(targets);
});
