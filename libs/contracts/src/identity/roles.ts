import { z } from 'zod';
import { id, name, permission, permissions, removed, stored, text } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { catalogue } from './catalogue.js';
import { groups } from './groups.js';

export * from './catalogue.js';
export * from './groups.js';

export const Role = z.object({
  ...stored,
  name: z.string(),
  description: z.string(),
  /** Only a custom role can be changed. */
  kind: z.enum(['system', 'plan', 'custom']),
  permissions: z.array(z.string()),
  /** The ids of the roles whose permissions it has too. */
  inherits: z.array(id),
  /** What those roles come to, with all that they inherit. */
  inherited_permissions: z.array(z.string()),
});
export type Role = z.output<typeof Role>;

const description = text(500);
const inherits = z
  .array(id)
  .max(10)
  .transform((ids) => [...new Set(ids)]);

export const roles = group('identity', 'roles', {
  create: operation({
    method: 'POST',
    path: '/roles',
    summary: 'Make a role',
    description: 'You must hold every permission that you put in it, and all that it inherits.',
    access: 'role:create',
    status: 201,
    input: { name, description: description.default(''), permissions: permissions(), inherits: inherits.default([]) },
    output: Role,
    example: { name: 'Reader', permissions: ['agent:read', 'workforce:read'] },
  }),
  duplicate: operation({
    method: 'POST',
    path: '/roles/{id}/duplicate',
    summary: 'Make a custom role that starts as a copy of another',
    description: 'You need `role:read` for the original, and must hold all that it does.',
    access: 'role:create',
    status: 201,
    input: { id, name, description: description.optional() },
    output: Role,
    example: { name: 'Reader of reports' },
  }),
  list: list({
    method: 'GET',
    path: '/roles',
    summary: 'List roles',
    access: 'role:read',
    narrowable: true,
    output: Role,
  }),
  get: operation({
    method: 'GET',
    path: '/roles/{id}',
    summary: 'Read a role',
    access: 'role:read',
    narrowable: true,
    input: { id },
    output: Role,
  }),
  update: operation({
    method: 'PATCH',
    path: '/roles/{id}',
    summary: 'Change a custom role',
    description: '`permissions` and `inherits` each replace the whole set. You must hold all that is new to the role.',
    access: 'role:update',
    narrowable: true,
    input: {
      id,
      name: name.optional(),
      description: description.optional(),
      permissions: permissions().optional(),
      inherits: inherits.optional(),
      if_updated_at: z.iso
        .datetime({ offset: true })
        .max(40)
        .optional()
        .describe('The `updated_at` that you read. If the role has changed since, the answer is a 409.'),
    },
    output: Role,
    example: { description: 'Looks, and changes nothing.' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/roles/{id}',
    summary: 'Remove a custom role, from its holders too',
    description: 'A role that another inherits is a 409.',
    access: 'role:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
  addPermission: operation({
    method: 'POST',
    path: '/roles/{id}/permissions',
    summary: 'Add a permission that you hold to a custom role',
    access: 'role:update',
    narrowable: true,
    input: { id, permission },
    output: Role,
    example: { permission: 'execution:read' },
  }),
  removePermission: operation({
    method: 'DELETE',
    path: '/roles/{id}/permissions/{permission}',
    summary: 'Take a permission out of a custom role',
    description: 'Any spelling will do. One that the role does not list is a 404.',
    access: 'role:update',
    narrowable: true,
    input: { id, permission },
    output: Role,
  }),
});

export const rolesApi = { roles, groups, catalogue };
