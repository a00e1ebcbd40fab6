import { z } from 'zod';
import { id, MAX_CREDITS, prose } from '../fields.js';
import { group, log, operation } from '../operation.js';
import { LedgerEntry } from './ledger-entry.js';

export const Balance = z.object({ available: z.int(), held: z.int() });
export type Balance = z.output<typeof Balance>;

const creditChange = z
  .int()
  .min(-MAX_CREDITS)
  .max(MAX_CREDITS)
  .refine((amount) => amount !== 0, 'must not be zero');

export const billing = group('billing', 'billing', {
  balance: operation({
    method: 'GET',
    path: '/billing/balance',
    summary: "Read the account's credits",
    tool: {
      name: 'get_balance',
      description: "Read the account's available credits, and those held for calls under way.",
    },
    access: 'billing:read',
    output: Balance,
  }),
  ledger: log({
    method: 'GET',
    path: '/billing/ledger',
    summary: "List the account's ledger entries",
    description: "The sum of `charged` over an execution's entries is what it cost.",
    access: 'billing:read',
    input: {
      execution_id: id.optional(),
      order: z
        .enum(['oldest', 'newest'])
        .default('oldest')
        .describe('Which come first. `after` goes on in that order.'),
    },
    output: LedgerEntry,
  }),
  adjustCredits: operation({
    method: 'POST',
    path: '/admin/accounts/{id}/credits',
    summary: 'Give credits to an account, or take some away',
    description: 'Answers the new balance. Taking more than is available is a 409.',
    access: 'admin.credit:create',
    idempotent: true,
    input: { id, amount: creditChange, reason: prose(500) },
    output: Balance,
    example: { amount: 5000, reason: 'Pilot project' },
  }),
});
