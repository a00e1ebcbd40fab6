import { api } from '#lib/contracts';
import { CircleAlert, Info } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { Badge } from '../ui/badge.js';
import { Facts } from '../ui/facts.js';
import { Notice } from '../ui/notice.js';
import { priceOf } from './amounts.js';
import { Day, spanText } from './day.js';
import { usePlanName } from './names.js';
import { type Held, isOwnTrial, type Subscription } from './plan-moves.js';
import { MANUAL, providerName } from './providers.js';

export function SubscriptionBadge({ status, ends_at }: Held) {
  if (status === 'past_due') return <Badge tone="bad">Past due</Badge>;
  if (ends_at) return <Badge tone="warn">Cancelled</Badge>;
  return status === 'trialing' ? <Badge tone="info">Trial</Badge> : <Badge tone="good">Active</Badge>;
}

function paymentOf(held: Held): string {
  const { kind, provider } = held;
  if (kind === 'assigned') return 'None: the operator gave this plan';
  if (kind === 'free' || isOwnTrial(held)) return 'None';
  const through = provider && provider !== MANUAL ? `through ${providerName(provider)}` : 'to the operator';
  return kind === 'recurring' ? `Renews ${through}` : `A period at a time, ${through}`;
}

export function SubscriptionFacts({ subscription }: { subscription: Subscription }) {
  const { plan, kind, status, paid_until, ends_at, grace_ends_at, next_plan, ref, others } = subscription;
  const planName = usePlanName();
  return (
    <Facts
      facts={[
        [
          'Plan',
          <span className="flex flex-wrap items-center gap-2 font-medium">
            {planName(plan)} <SubscriptionBadge {...subscription} />
          </span>,
        ],
        kind !== 'assigned' && ['Price', priceOf(subscription)],
        ['Payment', paymentOf(subscription)],
        [status === 'trialing' ? 'Trial' : 'This period', spanText(subscription.period_start, subscription.period_end)],
        paid_until !== null && ['Paid until', <Day at={paid_until} />],
        grace_ends_at !== null && ['Grace ends', <Day at={grace_ends_at} />],
        ends_at !== null && ['Ends', <Day at={ends_at} />],
        next_plan !== null && ['Next plan', planName(next_plan)],
        ref !== null && ['Reference', <code className="text-xs">{ref}</code>],
        others.length > 0 && [
          'Also has',
          <ul className="space-y-1">
            {others.map((other, place) => (
              <li key={place}>
                {planName(other.plan)}, {priceOf(other)}
                {other.provider && ` (${providerName(other.provider)})`} <SubscriptionBadge {...other} />
              </li>
            ))}
          </ul>,
        ],
      ]}
    />
  );
}

function WhereToPay({ kind, provider }: Held) {
  const mayPay = useCan()(api.paymentMethods.list);
  if (kind !== 'recurring' || !provider) return null;
  if (provider !== 'stripe' || !mayPay) return `It is paid at ${providerName(provider)}.`;
  return (
    <Link to="/billing/payments?tab=methods" className="font-medium underline">
      Check the payment method
    </Link>
  );
}

/** Says so if the account is about to lose its plan. */
export function SubscriptionNotice({ subscription }: { subscription: Subscription }) {
  const { plan, ends_at, grace_ends_at, period_end, others } = subscription;
  const planName = usePlanName();
  const name = planName(plan);
  const unpaid = others.find((other) => other.status === 'past_due' && !other.ends_at);
  if (grace_ends_at)
    return (
      <Notice tone="bad" icon={CircleAlert} title={`The payment for ${name} is overdue.`}>
        {' '}
        The plan lasts until <Day at={grace_ends_at} />, and brings no credits until it is paid.{' '}
        <WhereToPay {...subscription} />{' '}
      </Notice>
    );
  if (unpaid)
    return (
      <Notice tone="bad" icon={CircleAlert} title={`The subscription to ${planName(unpaid.plan)} is unpaid.`}>
        It may still be charged for, until it is paid or cancelled. <WhereToPay {...unpaid} />
      </Notice>
    );
  if (ends_at)
    return (
      <Notice tone="warn" icon={Info} title={`${name} is cancelled.`}>
        It ends on <Day at={ends_at} />.
      </Notice>
    );
  if (!isOwnTrial(subscription)) return null;
  return (
    <Notice tone="info" icon={Info} title={`You are trying ${name}.`}>
      Unless it is paid for, it ends on <Day at={period_end} />.
    </Notice>
  );
}
