import { z } from 'zod';
import { id, line, stored } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { adminAccounts } from './admin-accounts.js';
import { invitations } from './invitations.js';
import { recovery } from './recovery.js';
import { Role } from './roles.js';

export * from './admin-accounts.js';
export * from './invitations.js';
export { CopiedLink, Delivery, IssuedLink } from './links.js';
export * from './recovery.js';

export const User = z.object({
  ...stored,
  email: z.string(),
  email_verified: z.boolean(),
  name: z.string(),
  status: z.enum(['active', 'suspended']),
  roles: z.array(
    Role.pick({ id: true, name: true, kind: true }).extend({
      direct: z.boolean().describe('Given to the user, and not only held by a group, single sign-on or the plan.'),
    }),
  ),
});
export type User = z.output<typeof User>;

const onAnother = {
  description: 'The user must be somebody else, who holds no more than you.',
  input: { id },
  output: User,
};

export const users = group('identity', 'users', {
  list: list({
    method: 'GET',
    path: '/users',
    summary: "List the account's users",
    description: '`q` is looked for in names and email addresses, in any case.',
    access: 'user:read',
    input: {
      q: line(254).optional(),
      status: User.shape.status.optional(),
      role_id: id.optional().describe('Only those who were given this role, or hold it by a group or single sign-on.'),
    },
    output: User,
  }),
  get: operation({
    method: 'GET',
    path: '/users/{id}',
    summary: 'Read a user',
    access: 'user:read',
    input: { id },
    output: User,
  }),
  suspend: operation({
    method: 'POST',
    path: '/users/{id}/suspend',
    summary: 'Suspend a user, which stops all their credentials',
    access: 'user:update',
    unmetered: true,
    ...onAnother,
  }),
  activate: operation({
    method: 'POST',
    path: '/users/{id}/activate',
    summary: "End a user's suspension",
    access: 'user:update',
    ...onAnother,
  }),
  unlock: operation({
    method: 'POST',
    path: '/users/{id}/unlock',
    summary: "Forget a user's failed sign-ins",
    access: 'user:update',
    ...onAnother,
  }),
  secondFactor: operation({
    method: 'GET',
    path: '/users/{id}/second-factor',
    summary: 'Say whether a user has a second factor',
    access: 'user:admin',
    input: { id },
    output: z.object({ enabled: z.boolean() }),
  }),
  removeSecondFactor: operation({
    method: 'DELETE',
    path: '/users/{id}/second-factor',
    summary: "Remove a user's second factor",
    access: 'user:admin',
    ...onAnother,
  }),
  assignRole: operation({
    method: 'POST',
    path: '/users/{id}/roles',
    summary: 'Give a user a role',
    description: 'You must hold every permission of the role.',
    access: 'role:admin',
    input: { id, role_id: id },
    output: User,
    example: { role_id: '0192f5e0-0000-7000-8000-000000000001' },
  }),
  unassignRole: operation({
    method: 'DELETE',
    path: '/users/{id}/roles/{role_id}',
    summary: 'Take a role from a user',
    description: 'Nobody takes `owner` or `super_admin` from themselves, or from its last active holder.',
    access: 'role:admin',
    input: { id, role_id: id },
    output: User,
  }),
});

export const usersApi = { users, invitations, recovery, adminAccounts };
