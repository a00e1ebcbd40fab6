import { type api, FALLBACK_PLAN, type Plan } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';

export type Subscription = ItemOf<typeof api.subscriptions.get>;
export type Held = Subscription['others'][number];

/** `keep` takes back a move that has not yet happened, and `switch` is a move with no checkout. */
export type Move = 'trial' | 'pay' | 'switch' | 'keep';

export type Offer = Pick<Plan, 'slug' | 'name' | 'price' | 'currency' | 'interval' | 'trial_days' | 'self_service'>;

type Price = Pick<Plan, 'price' | 'interval'>;

const yearly = ({ price, interval }: Price): number => (interval === 'year' ? price : price * 12);

export const isDearer = (plan: Price, than: Price): boolean => yearly(plan) > yearly(than);

/** A trial that no provider will turn into a subscription. */
export const isOwnTrial = ({ kind, status, paid_until }: Held): boolean =>
  kind === 'prepaid' && status === 'trialing' && !paid_until;

/** Who alone can change the account's plan, if the account cannot. */
export function managerOf({ kind, provider }: Held, current: Plan | undefined): 'operator' | 'patreon' | undefined {
  if (provider === 'patreon') return provider;
  return kind === 'assigned' && current?.self_service === false ? 'operator' : undefined;
}

/** What billing would grant, so that no button leads to a refusal. `current` is missing if the plan is retired. */
export function movesTo(plan: Offer, held: Subscription, current: Plan | undefined): Move[] {
  const { kind, status, ends_at, next_plan } = held;
  if (managerOf(held, current)) return [];
  if (plan.slug === held.plan) {
    if (ends_at) return [];
    return [...(next_plan ? ['keep' as const] : []), ...(kind === 'prepaid' ? ['pay' as const] : [])];
  }
  if (!plan.self_service || plan.slug === next_plan) return [];
  if (plan.price === 0) return ends_at && !next_plan && plan.slug === FALLBACK_PLAN ? [] : ['switch'];
  if (kind === 'free' || kind === 'assigned')
    return held.trial_available && plan.trial_days > 0 ? ['trial', 'pay'] : ['pay'];

  const from = current ?? held;
  const maySwitch = !ends_at && from.currency === plan.currency;
  if (kind === 'recurring') return maySwitch && status !== 'past_due' ? ['switch'] : [];
  if (isOwnTrial(held)) return maySwitch && plan.trial_days > 0 ? ['switch', 'pay'] : ['pay'];
  return maySwitch && !isDearer(plan, from) ? ['switch'] : ['pay'];
}
