import { api } from '#lib/contracts';
import { words } from '../ui/format.js';

export const MANUAL = 'manual';

const NAMES: Record<string, string> = { paypal: 'PayPal', btcpay: 'BTCPay Server' };

export const PROVIDERS = ['stripe', 'paypal', 'patreon', 'btcpay'];

export const providerName = (provider: string): string => NAMES[provider] ?? words(provider);

export const providerOptions = (providers: string[]) =>
  providers.map((value) => ({ value, label: providerName(value) }));

/** The others sell one period at a time. */
export const renews = (provider: string): boolean => provider === 'stripe' || provider === 'paypal';

/** An operation of each group that a payment, or a change of plan, can move. */
export const MOVED_BY_A_SALE = [
  api.billing.balance,
  api.ledger.credits,
  api.subscriptions.get,
  api.plans.current,
  api.accountLimits.get,
  api.sales.list,
  api.invoices.list,
  api.adminInvoices.list,
  api.revenue.months,
];
