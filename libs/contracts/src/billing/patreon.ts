import { z } from 'zod';
import { id, line, removed, timestamp } from '../fields.js';
import { group, operation } from '../operation.js';

const Link = z.object({
  account_id: id,
  patron_id: z.string().describe("The patron's user id at Patreon."),
  proof: z.enum(['oauth', 'operator']),
  created_at: timestamp,
});

const NewLink = Link.extend({
  pledge_read: z.boolean().describe('False if the pledge could not be read. The next reconciliation reads it.'),
});

const Standing = z.object({
  configured: z.boolean().describe('Whether the operator has set Patreon up.'),
  self_service: z.boolean().describe('Whether a patron can make the link by signing in at Patreon.'),
  link: Link.nullable(),
});

const UNLINKING = 'The plan that the pledge gave ends at once. The pledge itself goes on at Patreon.';

export const patreon = group('billing', 'patreon', {
  status: operation({
    method: 'GET',
    path: '/billing/patreon',
    summary: 'Read whether a patron can be linked to the account, and whether one is',
    access: 'billing:read',
    output: Standing,
  }),
  authorize: operation({
    method: 'POST',
    path: '/billing/patreon/authorizations',
    summary: 'Begin linking a patron to the account',
    description: 'Send the patron to `url`. Patreon sends them back with the `code` and `state` that make the link.',
    access: 'billing:update',
    status: 201,
    output: z.object({ url: z.string() }),
  }),
  link: operation({
    method: 'POST',
    path: '/billing/patreon/link',
    summary: 'Link the patron who has signed in at Patreon',
    description: 'Only the user who began it can finish it, once and within 15 minutes.',
    access: 'billing:update',
    status: 201,
    input: { code: line(500), state: line(100) },
    output: NewLink,
    example: { code: 'the-code-from-patreon', state: 'the-state-from-patreon' },
  }),
  current: operation({
    method: 'GET',
    path: '/billing/patreon/link',
    summary: 'Read which patron the account is linked to',
    access: 'billing:read',
    output: Link,
  }),
  unlink: operation({
    method: 'DELETE',
    path: '/billing/patreon/link',
    summary: "Unlink the account's patron",
    description: UNLINKING,
    access: 'billing:update',
    output: removed,
  }),
  statusOf: operation({
    method: 'GET',
    path: '/admin/accounts/{id}/patreon',
    summary: 'Read whether a patron can be linked to any account, and whether one is',
    access: 'admin.payment:read',
    input: { id },
    output: Standing,
  }),
  assign: operation({
    method: 'PUT',
    path: '/admin/accounts/{id}/patron',
    summary: 'Link a patron to an account',
    access: 'admin.payment:update',
    audit: { fields: ['patron_id'] },
    input: { id, patron_id: z.string().regex(/^\d{1,20}$/, "must be the patron's user id at Patreon, in digits") },
    output: NewLink,
    example: { patron_id: '12345678' },
  }),
  revoke: operation({
    method: 'DELETE',
    path: '/admin/accounts/{id}/patron',
    summary: "Unlink an account's patron",
    description: UNLINKING,
    access: 'admin.payment:delete',
    input: { id },
    output: removed,
  }),
});
