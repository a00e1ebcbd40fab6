import { z } from 'zod';
import { download, queryInteger, text } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { currencyCode } from './money.js';

export const MAX_USAGE_DAYS = 366;
export const MAX_USAGE_EXPORT_ROWS = 50_000;
export const MAX_REVENUE_MONTHS = 60;

const isModern = (date: string): boolean => date >= '1970' && date < '9999';
export const day = z.iso
  .date('must be a date, such as 2026-03-01')
  .max(10)
  .refine(isModern, 'must be from 1970 to 9998');
const month = z
  .string()
  .max(7)
  .regex(/^\d{4}-(0[1-9]|1[0-2])$/, 'must be a month, such as 2026-03')
  .refine(isModern, 'must be from 1970 to 9998');

/** What usage can be grouped by, and the field that each adds to a row. */
export const USAGE_FIELDS = {
  day: 'day',
  model: 'model',
  agent: 'agent_id',
  workforce: 'workforce_id',
  user: 'user_id',
  service: 'service',
} as const;
export type UsageDimension = keyof typeof USAGE_FIELDS;
const DIMENSIONS = Object.keys(USAGE_FIELDS) as UsageDimension[];

export const USAGE_GROUPS = ['model', 'workforce', 'agent', 'user', 'service'] as const;
export const USAGE_MEASURES = ['credits', 'charges', 'tokens', 'input_tokens', 'output_tokens'] as const;

const label = text(300, 1).optional();
const selection = {
  from: day.optional().describe('The first day, in UTC. By default 30 days before `to`.'),
  to: day.optional().describe(`The day after the last, at most ${MAX_USAGE_DAYS} days on. By default tomorrow.`),
  model: label,
  agent_id: label,
  workforce_id: label,
  user_id: label,
  service: label,
};
const grouped = {
  ...selection,
  by: z
    .string()
    .max(100)
    .default('day')
    .transform((names) => [...new Set(names.split(',').map((name) => name.trim()))])
    .refine(
      (names): names is UsageDimension[] => names.every((name) => Object.hasOwn(USAGE_FIELDS, name)),
      `must be some of ${DIMENSIONS.join(', ')}, with commas between`,
    )
    .describe(`Some of ${DIMENSIONS.join(', ')}, with commas between.`),
};

export const UsageSums = z.object({
  credits: z.int(),
  charges: z.int().describe('How many model calls and metered uses were charged, those that cost 0 included.'),
  estimated_charges: z.int().describe('Of those, how many had their tokens estimated.'),
  input_tokens: z.int(),
  output_tokens: z.int(),
});
export type UsageSums = z.output<typeof UsageSums>;

const key = z.string().nullable().optional();
export const UsageRow = z
  .object({
    day: z.string().optional(),
    model: key,
    agent_id: key,
    workforce_id: key,
    user_id: key,
    service: key,
    ...UsageSums.shape,
  })
  .describe('Has the fields that `by` names. One is null for charges that have no such thing.');
export type UsageRow = z.output<typeof UsageRow>;

const daily = z.array(z.int()).describe('One for each day of the range.');
export const UsageSeries = z.object({
  from: z.string(),
  to: z.string(),
  series: z
    .array(z.object({ key: z.string().nullable(), values: daily }))
    .describe('The largest first. A key is null without `by`, and for charges that have no such thing.'),
  others: z.object({ count: z.int(), values: daily }).describe('The groups beyond `top`, summed.'),
});
export type UsageSeries = z.output<typeof UsageSeries>;

export const usage = group('billing', 'usage', {
  list: list({
    method: 'GET',
    path: '/billing/usage',
    summary: "Sum the account's charges by day, model, agent, workforce, user or service",
    description: 'Rows are in the order of their days, and then of their credits, highest first.',
    access: 'billing:read',
    unmetered: false,
    input: grouped,
    output: UsageRow,
  }),
  total: operation({
    method: 'GET',
    path: '/billing/usage/total',
    summary: "Sum all the account's charges in a range",
    access: 'billing:read',
    unmetered: false,
    input: selection,
    output: UsageSums.extend({ from: z.string(), to: z.string() }),
  }),
  series: operation({
    method: 'GET',
    path: '/billing/usage/series',
    summary: "Give the account's usage day by day, as a chart needs it",
    access: 'billing:read',
    unmetered: false,
    input: {
      ...selection,
      by: z.enum(USAGE_GROUPS).optional(),
      measure: z.enum(USAGE_MEASURES).default('credits').describe('`tokens` is input and output together.'),
      top: queryInteger(1, 20).default(6).describe('How many groups get a series of their own.'),
    },
    output: UsageSeries,
  }),
  csv: operation({
    method: 'GET',
    path: '/billing/usage/csv',
    summary: "Download the account's usage",
    description: `More than ${MAX_USAGE_EXPORT_ROWS} rows are refused, never cut short.`,
    access: 'billing:read',
    unmetered: false,
    input: grouped,
    download: 'text/csv; charset=utf-8',
    output: download,
  }),
});

const months = {
  from: month.optional().describe('The first month, in UTC. By default 11 months before `through`.'),
  through: month.optional().describe(`The last month, by default this one. At most ${MAX_REVENUE_MONTHS} in all.`),
  currency: currencyCode.optional(),
};
const rate = z.number().nullable();

export const RevenueMonth = z
  .object({
    currency: z.string(),
    month: z.string(),
    starting_mrr: z.int(),
    new_mrr: z.int(),
    reactivated_mrr: z.int(),
    expansion_mrr: z.int(),
    contraction_mrr: z.int(),
    churned_mrr: z.int(),
    mrr: z.int(),
    arr: z.int(),
    starting_accounts: z.int(),
    new_accounts: z.int(),
    reactivated_accounts: z.int(),
    churned_accounts: z.int(),
    accounts: z.int(),
    account_churn_rate: rate,
    revenue_churn_rate: rate,
    net_revenue_churn_rate: rate,
  })
  .describe("Amounts are in the currency's minor unit. A rate is a fraction, or null if the month began with nothing.");
export type RevenueMonth = z.output<typeof RevenueMonth>;

export const Cohort = z.object({
  currency: z.string(),
  cohort: z.string().describe('The first month at whose end these accounts were paying.'),
  months: z.array(
    z.object({
      month: z.string(),
      accounts: z.int(),
      mrr: z.int(),
      account_retention: rate,
      revenue_retention: rate,
    }),
  ),
});
export type Cohort = z.output<typeof Cohort>;

export const revenue = group('billing', 'revenue', {
  months: list({
    method: 'GET',
    path: '/admin/revenue',
    summary: 'List MRR, ARR, their movements and churn, by currency and month',
    access: 'admin.revenue:read',
    input: months,
    output: RevenueMonth,
  }),
  cohorts: list({
    method: 'GET',
    path: '/admin/revenue/cohorts',
    summary: 'Follow the accounts that began to pay in each month',
    access: 'admin.revenue:read',
    input: months,
    output: Cohort,
  }),
});

export const reportsApi = { usage, revenue };
