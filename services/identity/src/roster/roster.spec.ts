import { Roster } from './roster.js';

const beat = (id, more = {}) => ({
  id,
  started_at: id,
  checks: { database: true },
  queues: [],
  leaving: false,
  ...more,
});
const brief = (roster, ms) =>
  roster.at(ms).map(({ name, status, replicas }) => [name, status, ...replicas.map((each) => each.status)]);

it('shows a replica that has died until it is forgotten, and one that left in order not at all', () => {
  const roster = new Roster(['billing']);
  expect(brief(roster, 0)).toEqual([['billing', 'down']]);
  for (const id of ['a', 'b', 'c']) roster.hear('billing', beat(id), 0);
  roster.hear('billing', beat('c', { leaving: true }), 1000);
  expect(brief(roster, 1000)).toEqual([['billing', 'up', 'ready', 'ready']]);

  roster.hear('billing', beat('a'), 20_000);
  expect(brief(roster, 20_000)).toEqual([['billing', 'degraded', 'ready', 'silent']]);
  roster.hear('billing', beat('a', { checks: { database: false } }), 301_000);
  expect(brief(roster, 301_000)).toEqual([['billing', 'down', 'not_ready']]);
});

it('lists a service that was not expected for as long as it is there', () => {
  const roster = new Roster([]);
  roster.hear('extra', beat('a'), 0);
  expect(brief(roster, 0)).toEqual([['extra', 'up', 'ready']]);
  roster.hear('extra', beat('a', { leaving: true }), 0);
  expect(roster.at(0)).toEqual([]);
});

it('gives the latest reading of the queues, and none that is stale', () => {
  const roster = new Roster(['billing']);
  roster.hear('billing', beat('a', { queues: [{ waiting: 1 }] }), 0);
  roster.hear('billing', beat('b', { queues: [{ waiting: 2 }] }), 1);
  roster.hear('billing', beat('a', { queues: [{ waiting: 3 }] }), 2);
  expect([roster.at(2)[0].queues, roster.at(20_000)[0].queues]).toEqual([[{ waiting: 3 }], []]);
});
