import { z } from 'zod';
import { id, name, removed, stored, text } from '../fields.js';
import { group, list, operation } from '../operation.js';

export const Group = z.object({
  ...stored,
  name: z.string(),
  description: z.string(),
  roles: z.array(z.object({ id, name: z.string() })),
  member_count: z.int(),
});
export type Group = z.output<typeof Group>;

const Member = z.object({ id, email: z.string(), name: z.string() });

const description = text(500);
const SOME_ID = '0192f5e0-0000-7000-8000-000000000001';

export const groups = group('identity', 'groups', {
  create: operation({
    method: 'POST',
    path: '/groups',
    summary: 'Make a group, whose members hold its roles',
    access: 'group:create',
    status: 201,
    input: { name, description: description.default('') },
    output: Group,
    example: { name: 'Support' },
  }),
  list: list({
    method: 'GET',
    path: '/groups',
    summary: 'List groups',
    access: 'group:read',
    narrowable: true,
    input: {
      user_id: id.optional().describe('Only those that this user is in.'),
      role_id: id.optional().describe('Only those that have this role.'),
    },
    output: Group,
  }),
  get: operation({
    method: 'GET',
    path: '/groups/{id}',
    summary: 'Read a group',
    access: 'group:read',
    narrowable: true,
    input: { id },
    output: Group,
  }),
  update: operation({
    method: 'PATCH',
    path: '/groups/{id}',
    summary: "Change a group's name or description",
    access: 'group:update',
    narrowable: true,
    input: { id, name: name.optional(), description: description.optional() },
    output: Group,
    example: { description: 'Answers customers.' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/groups/{id}',
    summary: 'Remove a group, and its roles from its members',
    access: 'group:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
  addRole: operation({
    method: 'POST',
    path: '/groups/{id}/roles',
    summary: 'Give a group a role',
    description: 'You must hold every permission of the role.',
    access: 'role:admin',
    input: { id, role_id: id },
    output: Group,
    example: { role_id: SOME_ID },
  }),
  removeRole: operation({
    method: 'DELETE',
    path: '/groups/{id}/roles/{role_id}',
    summary: 'Take a role from a group',
    access: 'role:admin',
    input: { id, role_id: id },
    output: Group,
  }),
  listMembers: list({
    method: 'GET',
    path: '/groups/{id}/members',
    summary: "List a group's members, by email address",
    access: 'group:read',
    narrowable: true,
    input: { id },
    output: Member,
  }),
  addMember: operation({
    method: 'POST',
    path: '/groups/{id}/members',
    summary: 'Put a user in a group',
    description: "You must hold every permission of the group's roles.",
    access: 'group:update',
    narrowable: true,
    input: { id, user_id: id },
    output: Group,
    example: { user_id: SOME_ID },
  }),
  removeMember: operation({
    method: 'DELETE',
    path: '/groups/{id}/members/{user_id}',
    summary: 'Take a user out of a group',
    access: 'group:update',
    narrowable: true,
    input: { id, user_id: id },
    output: Group,
  }),
});
