import { z } from 'zod';
import { download, email, id, line, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { day } from './reports.js';

export const Party = z.object({
  name: z.string(),
  address: z.array(z.string()),
  tax_id: z.string().nullable(),
  email: z.string().nullable(),
});
export type Party = z.output<typeof Party>;

const party = {
  name: line(200),
  address: z.array(line(200)).max(6).default([]).describe('Its lines, as they are to be printed.'),
  tax_id: line(60).nullable().default(null),
  email: email.nullable().default(null),
};

const SavedParty = Party.extend({
  unprintable: z.array(z.string()).describe('Characters that no font has. A PDF gives their code points instead.'),
});

const kind = z.enum(['invoice', 'credit_note', 'debit_note']);

export const Invoice = z.object({
  id,
  account_id: id,
  kind: kind.describe('A credit note gives money back. A debit note withdraws a credit, as when a dispute is won.'),
  number: z.string(),
  corrects: z.object({ id, number: z.string() }).nullable().describe('The invoice that a note is about.'),
  description: z.string(),
  period_start: timestamp.nullable(),
  period_end: timestamp.nullable(),
  amount: z.int().describe("In the currency's minor unit, and never negative."),
  amount_decimal: z.string().describe('The same in whole units, such as "19.99".'),
  currency: z.string(),
  credited: z.int().describe("What this invoice's notes have given back so far."),
  provider: z.string(),
  seller: Party,
  buyer: Party,
  paid_at: timestamp.nullable(),
  issued_at: timestamp,
});
export type Invoice = z.input<typeof Invoice>;

const filters = {
  kind: kind.optional(),
  number: line(30).optional(),
  from: day.optional().describe('Issued on or after this day, in UTC.'),
  to: day.optional().describe('Issued before this day.'),
};

const one = { method: 'GET', input: { id }, output: Invoice } as const;
const pdf = { method: 'GET', input: { id }, download: 'application/pdf', output: download } as const;
const saving = {
  method: 'PUT',
  description: 'It replaces all of them. Invoices that have been issued stay as they are.',
  output: SavedParty,
  example: { name: 'Example Ltd', address: ['1 Example Street', 'Dublin 2', 'Ireland'], tax_id: 'IE1234567T' },
} satisfies Partial<Parameters<typeof operation>[0]>;

export const invoices = group('billing', 'invoices', {
  list: list({
    method: 'GET',
    path: '/billing/invoices',
    summary: "List the account's invoices and notes, newest first",
    access: 'billing:read',
    input: filters,
    output: Invoice,
  }),
  get: operation({ ...one, path: '/billing/invoices/{id}', summary: 'Read an invoice', access: 'billing:read' }),
  pdf: operation({
    ...pdf,
    path: '/billing/invoices/{id}/pdf',
    summary: 'Download an invoice',
    access: 'billing:read',
    unmetered: false,
  }),
  details: operation({
    method: 'GET',
    path: '/billing/details',
    summary: "Read whom the account's next invoice will name",
    access: 'billing:read',
    output: Party,
  }),
  setDetails: operation({
    ...saving,
    path: '/billing/details',
    summary: "Set the account's billing details",
    access: 'billing:update',
    input: party,
  }),
});

export const adminInvoices = group('billing', 'adminInvoices', {
  list: list({
    method: 'GET',
    path: '/admin/invoices',
    summary: "List every account's invoices and notes, newest first",
    access: 'admin.invoice:read',
    input: { ...filters, account_id: id.optional() },
    output: Invoice,
  }),
  get: operation({
    ...one,
    path: '/admin/invoices/{id}',
    summary: "Read any account's invoice",
    access: 'admin.invoice:read',
  }),
  pdf: operation({
    ...pdf,
    path: '/admin/invoices/{id}/pdf',
    summary: "Download any account's invoice",
    access: 'admin.invoice:read',
  }),
  seller: operation({
    method: 'GET',
    path: '/admin/seller',
    summary: 'Read whom invoices name as the seller',
    access: 'admin.invoice:read',
    output: Party,
  }),
  setSeller: operation({
    ...saving,
    path: '/admin/seller',
    summary: "Set the seller's details",
    access: 'admin.invoice:update',
    input: party,
  }),
  details: operation({
    method: 'GET',
    path: '/admin/accounts/{id}/billing-details',
    summary: "Read whom any account's next invoice will name",
    access: 'admin.invoice:read',
    input: { id },
    output: Party,
  }),
  setDetails: operation({
    ...saving,
    path: '/admin/accounts/{id}/billing-details',
    summary: "Set an account's billing details for it",
    access: 'admin.invoice:update',
    input: { id, ...party },
  }),
});

export const invoicesApi = { invoices, adminInvoices };
