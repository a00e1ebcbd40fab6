import { Outbox } from '#lib/events';
import { jest } from '@jest/globals';
import { People } from '../src/people/people.js';
import { as, running, someDesk } from './desk.js';

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

const MEMBER = [
  ...['article:read:*', 'article:create:*', 'article:update:own'],
  ...['comment:read:*', 'comment:create:*', 'comment:update:own', 'comment:delete:own'],
  ...['workflow:read:*', 'workflow:create:*', 'workflow:update:own', 'workflow:execute:*'],
];

const users = new Map();

/** Identity does not run beside these cases. Its own answer is met in tests/extensions. */
function standInForIdentity() {
  jest.spyOn(running.services.get('content', People), 'of').mockImplementation(async (accountId, ids) => {
    const found = ids.flatMap((id) => (users.get(id)?.accountId === accountId ? [[id, users.get(id)]] : []));
    return new Map(found);
  });
}

/** A desk whose people have names, and a member's permissions for comments and workflows. */
export function someNewsroom() {
  standInForIdentity();
  const desk = someDesk();
  const enrol = ({ user_id, account_id }, name, more = {}) =>
    users.set(user_id, { accountId: account_id, name, active: true, person: true, ...more });
  enrol(desk.principal, 'Owner');
  function hire(name, { permissions = MEMBER, ...more } = {}) {
    const principal = desk.colleague(permissions);
    enrol(principal, name, more);
    return Object.assign(as(principal), { id: principal.user_id, principal });
  }
  return { ...desk, hire };
}

/** Gives the account's events of one kind, from now on. */
export function listen({ account_id }) {
  const emit = jest.spyOn(running.services.get('content', Outbox), 'emit');
  return (name) =>
    emit.mock.calls.flatMap(([schema, event]) =>
      schema.name === name && event.accountId === account_id ? [event] : [],
    );
}
