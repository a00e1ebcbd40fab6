import { phasesOf } from './phases.js';

const MINUTE = 60_000;
const at = (minute) => (minute === undefined ? null : new Date(minute * MINUTE).toISOString());
const version = (id, state, { made, active, ended, due, next }) => ({
  ...{ id, state, created_at: at(made), activated_at: at(active), retired_at: at(ended) },
  ...{ next_rotation_at: at(due), next_state_at: at(next) },
});
const change = (key_id, action, minute) => ({ key_id, action, at: at(minute) });
const drawn = (versions, changes = []) =>
  versions.map((each) =>
    phasesOf(each, versions, changes, 100 * MINUTE, 3600)
      .map(({ name, from, to, planned }) => `${name} ${from / MINUTE}-${to / MINUTE}${planned ? '?' : ''}`)
      .join(', '),
  );

it('follows a rotation from its publish period to what is planned', () => {
  const versions = [
    version('a', 'retired', { made: 0, active: 0, ended: 40 }),
    version('b', 'active', { made: 10, active: 20 }),
    version('c', 'pending', { made: 95, next: 105 }),
  ];
  expect(drawn(versions)).toEqual([
    'active 0-20, retiring 20-40',
    'pending 10-20, active 20-100, active 100-105?',
    'pending 95-100, pending 100-105?, active 105-165?',
  ]);
});

it('shows a version that was rolled back to as active twice, and how long it is overdue', () => {
  const versions = [
    version('a', 'active', { made: 0, active: 0, due: 90 }),
    version('b', 'retiring', { made: 20, active: 20, next: 110 }),
  ];
  expect(drawn(versions, [change('a', 'restored', 50), change('of another key', 'restored', 30)])).toEqual([
    'active 0-20, retiring 20-50, active 50-90, overdue 90-100',
    'active 20-50, retiring 50-100, retiring 100-110?',
  ]);
});

it('marks a revocation during a rewrap, and one after the end', () => {
  const versions = [
    version('a', 'revoked', { made: 0, active: 0, ended: 30 }),
    version('b', 'revoked', { made: 20, active: 20 }),
  ];
  expect(drawn(versions, [change('a', 'revoked', 70), change('b', 'revoked', 80)])).toEqual([
    'active 0-20, retiring 20-30, revoked 70-70',
    'active 20-80, revoked 80-100',
  ]);
});
