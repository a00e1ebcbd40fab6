import { movesTo } from './plan-moves.js';

const planOf = (slug, price, changes = {}) => ({
  ...{ slug, price, currency: 'usd', interval: 'month', trial_days: price && 14, self_service: true },
  ...changes,
});
const PLANS = [
  planOf('explorer', 0),
  planOf('starter', 29),
  planOf('pro', 99),
  planOf('own', 0, { self_service: false }),
];

test.each([
  ['new', { plan: 'explorer', kind: 'free', trial_available: true }, ['', 'trial pay', 'trial pay', '']],
  ['after its trial', { plan: 'explorer', kind: 'free' }, ['', 'pay', 'pay', '']],
  ['on trial', { plan: 'pro', kind: 'prepaid', status: 'trialing' }, ['switch', 'switch pay', 'pay', '']],
  ['prepaid', { plan: 'starter', kind: 'prepaid' }, ['switch', 'pay', 'pay', '']],
  ['subscribed', { plan: 'starter' }, ['switch', '', 'switch', '']],
  ['about to downgrade', { plan: 'pro', next_plan: 'starter' }, ['switch', '', 'keep', '']],
  ['past due', { plan: 'starter', status: 'past_due' }, ['switch', '', '', '']],
  ['cancelled', { plan: 'starter', ends_at: '2027-01-01' }, ['', '', '', '']],
  ['a patron’s', { plan: 'starter', provider: 'patreon' }, ['', '', '', '']],
  ['on the operator’s plan', { plan: 'own', kind: 'assigned' }, ['', '', '', '']],
])('an account that is %s is offered what billing grants', (_, held, moves) => {
  const current = PLANS.find(({ slug }) => slug === held.plan);
  const subscription = { kind: 'recurring', status: 'active', ...held };
  expect(PLANS.map((plan) => movesTo(plan, subscription, current).join(' '))).toEqual(moves);
});
