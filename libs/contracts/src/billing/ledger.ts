import { z } from 'zod';
import { credits, id, line, text, timestamp } from '../fields.js';
import { group, log, operation } from '../operation.js';

export const CHARGE_PERMISSION = 'charge:create';

export const CreditStanding = z.object({
  available: z.int(),
  held: z.int(),
  owed: z.int().describe('Left over from a refund or a chargeback. Nothing is held while it is above 0.'),
  included: z.int().describe('The part of the available and held credits that came with a plan.'),
  expiring: z.array(z.object({ amount: z.int(), expires_at: timestamp })).describe('Soonest first.'),
  low_balance_threshold: z.int(),
});
export type CreditStanding = z.input<typeof CreditStanding>;

export const LowBalanceAlert = z.object({
  seq: z.int().describe('The last ledger entry of the change that crossed the threshold. Usable as `after`.'),
  balance: z.int().describe('Available and held credits together.'),
  threshold: z.int(),
  created_at: timestamp,
});
export type LowBalanceAlert = z.input<typeof LowBalanceAlert>;

export const NewCharge = z.object({
  service: z
    .string()
    .regex(/^[a-z0-9][a-z0-9._-]{0,59}$/, 'must be 1 to 60 lower-case letters, digits, dots, dashes or underscores'),
  key: text(200, 1).describe('Names this usage among those of the service in the account.'),
  amount: credits,
  description: line(500).optional(),
});
export type NewCharge = z.output<typeof NewCharge>;

export const Drift = z.object({
  account_id: id,
  what: z.string().describe('Such as `balance: held` or `grant KEY: expired`.'),
  stored: z.string().nullable(),
  expected: z.string().nullable().describe('By the entries.'),
});
export type Drift = z.output<typeof Drift>;

export const ledger = group('billing', 'ledger', {
  credits: operation({
    method: 'GET',
    path: '/billing/credits',
    summary: "Read the account's credits in full: what expires when, and what is owed",
    access: 'billing:read',
    output: CreditStanding,
  }),
  creditsOf: operation({
    method: 'GET',
    path: '/admin/accounts/{id}/credits',
    summary: "Read any account's credits in full",
    access: 'admin.ledger:read',
    input: { id },
    output: CreditStanding,
  }),
  signedHead: operation({
    method: 'GET',
    path: '/billing/signed-ledger-head',
    summary: "Get the end of the account's ledger with billing's signature",
    description: 'Anyone can verify it against `/signing-keys/billing/jwks.json`.',
    access: 'billing:read',
    output: z.object({
      jws: z.string().describe("Its claims are the last entry's `seq`, and `available`, `held` and `owed` after it."),
    }),
  }),
  setThreshold: operation({
    method: 'PUT',
    path: '/billing/low-balance-threshold',
    summary: 'Set the balance below which the account is alerted',
    description: '0 turns the alerts off.',
    access: 'billing:update',
    input: { threshold: credits },
    output: CreditStanding,
    audit: { fields: ['threshold'] },
    example: { threshold: 1000 },
  }),
  alerts: log({
    method: 'GET',
    path: '/billing/low-balance-alerts',
    summary: 'List the times that the balance fell below its threshold, oldest first',
    access: 'billing:read',
    output: LowBalanceAlert,
  }),
  charge: operation({
    method: 'POST',
    path: '/billing/charges',
    summary: "Charge the credential's account for the use of another service",
    description: 'Once for a `key`. A repeat with another amount is a 409, and a want of credits or budget a 402.',
    access: CHARGE_PERMISSION,
    unmetered: false,
    input: NewCharge.shape,
    output: z.object({ charged: z.int(), repeated: z.boolean() }),
    // The ledger is the record.
    audit: false,
    example: { service: 'transcripts', key: 'job-1042', amount: 12, description: '3 minutes of audio' },
  }),
  verify: operation({
    method: 'GET',
    path: '/admin/ledger/verify',
    summary: 'Recompute every balance, grant, hold and budget from the entries',
    description: 'One call checks a part. If `next` is set, call again with it as `after`.',
    access: 'admin.ledger:read',
    input: { after: text(100).optional() },
    output: z.object({
      entries: z.int().describe('How many this call checked.'),
      accounts: z.int(),
      drift: z.array(Drift).describe('At most 100 from one call.'),
      next: z.string().nullable(),
    }),
  }),
});
