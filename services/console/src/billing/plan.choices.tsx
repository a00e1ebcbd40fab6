import { api, FALLBACK_PLAN, formatMoney, type Plan } from '#lib/contracts';
import { Check } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { toast } from '../ui/toast.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { priceOf } from './amounts.js';
import { BuyPlanDialog } from './checkout.dialog.js';
import { dayText } from './day.js';
import { isDearer, isOwnTrial, managerOf, type Move, movesTo, type Offer, type Subscription } from './plan-moves.js';
import { MOVED_BY_A_SALE, renews } from './providers.js';
import { leaveFor } from './trip.js';
import { useSubmit } from './use-submit.js';

const featuresOf = ({ included_credits, interval, limits }: Plan): string[] => [
  included_credits > 0 ? `${count(included_credits, 'credit')} a ${interval}` : 'Pay for credits as you go',
  `${limits.concurrent_executions ? count(limits.concurrent_executions, 'execution') : 'Any number of executions'} at once`,
  limits.seats ? count(limits.seats, 'seat') : 'Any number of seats',
  limits.requests_per_minute ? `${count(limits.requests_per_minute, 'request')} a minute` : 'No limit on requests',
];

export function PlanChoices({ plans, held, dialog }: { plans: Plan[]; held: Subscription; dialog: DialogSlot }) {
  const mayChange = useCan()(api.subscriptions.change);
  const providers = useRead(api.checkout.providers, {});
  const current = plans.find(({ slug }) => slug === held.plan);
  if (managerOf(held, current) === 'operator') return null;

  // A period that is paid for can be added to, but no subscription can begin beside it.
  const isPaidUp = held.kind === 'prepaid' && held.status === 'active';
  const sellers = (providers.data ?? []).flatMap(({ name, sells }) =>
    sells.includes('plan') && !(isPaidUp && renews(name)) ? name : [],
  );

  function begin(move: Move, plan: Offer): void {
    if (move === 'pay') return dialog.open(<BuyPlanDialog {...{ plan, sellers }} onClose={dialog.close} />);
    if (move !== 'trial') return dialog.open(<SwitchDialog {...{ plan, held, current }} onClose={dialog.close} />);
    dialog.confirm({
      title: `Try ${plan.name} for ${count(plan.trial_days, 'day')}?`,
      description: 'A trial costs nothing. It has the plan’s limits, but not its credits. An account gets one trial.',
      submit: 'Start the trial',
      danger: false,
      work: () => client.subscriptions.startTrial({ plan: plan.slug }),
      changes: MOVED_BY_A_SALE,
      done: `Your trial of ${plan.name} has begun.`,
    });
  }
  const labelOf = (move: Move, { slug, name, price }: Offer): string =>
    ({
      trial: `Try ${name}`,
      pay: slug === held.plan && !isOwnTrial(held) ? 'Pay for the next period' : `Buy ${name}`,
      switch: isOwnTrial(held) && price > 0 ? `Try ${name} instead` : `Move to ${name}`,
      keep: `Keep ${name}`,
    })[move];

  // One that is retired can still be renewed by those who have it.
  const kept = current ? [] : [{ ...held, slug: held.plan, name: held.plan, trial_days: 0, self_service: false }];
  const shown = plans.filter((plan) => plan.self_service || plan === current);
  const offersFor = (plan: Offer) => (mayChange ? movesTo(plan, held, current) : []);
  const buttonsFor = (plan: Offer) =>
    offersFor(plan).map(
      (move) =>
        (move !== 'pay' || sellers.length > 0) && (
          <Button
            key={move}
            variant={move === 'pay' && plan === current && isOwnTrial(held) ? 'primary' : 'secondary'}
            className="max-w-full grow"
            onClick={() => begin(move, plan)}
          >
            <span className="truncate">{labelOf(move, plan)}</span>
          </Button>
        ),
    );
  const isUnsold = providers.data && sellers.length === 0 && shown.some((plan) => offersFor(plan).includes('pay'));
  return (
    <section aria-label="Plans" className="space-y-3">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <h2 className="font-semibold">Plans</h2>
        <div className="flex gap-2">{kept.map(buttonsFor)}</div>
      </div>
      <ErrorNotice error={providers.error} retry={() => providers.refetch()} />
      <ul className="grid grid-cols-[repeat(auto-fit,minmax(min(15rem,100%),1fr))] gap-3">
        {shown.map((plan) => (
          <li
            key={plan.slug}
            className={`flex flex-col gap-3 rounded-xl border bg-surface p-4 shadow-xs ${plan === current ? 'border-accent' : ''}`}
          >
            <div>
              <div className="flex items-center justify-between gap-2">
                <h3 className="min-w-0 font-semibold">{plan.name}</h3>
                {plan === current && <Badge tone="accent">Your plan</Badge>}
                {plan.slug === held.next_plan && <Badge tone="info">Next</Badge>}
              </div>
              <p className="mt-1 text-xl font-semibold tracking-tight">
                {plan.price === 0 ? 'Free' : formatMoney(plan.price, plan.currency)}{' '}
                {plan.price > 0 && (
                  <span className="text-sm font-normal tracking-normal text-muted">a {plan.interval}</span>
                )}
              </p>
              <p className="mt-1 text-sm text-muted">{plan.description}</p>
            </div>
            <ul className="flex-1 space-y-1.5 text-sm">
              {featuresOf(plan).map((feature) => (
                <li key={feature} className="flex gap-2">
                  <Check className="mt-0.5 text-accent" />
                  {feature}
                </li>
              ))}
            </ul>
            <div className="flex flex-wrap gap-2 empty:hidden">{buttonsFor(plan)}</div>
          </li>
        ))}
      </ul>
      {isUnsold && <p className="text-sm text-muted">To pay for a plan, ask whoever runs this installation.</p>}
    </section>
  );
}

interface SwitchProps {
  plan: Offer;
  held: Subscription;
  current: Plan | undefined;
}

function effectOf({ plan, held, current }: SwitchProps): string {
  if (plan.slug === held.plan) return 'The move to another plan is taken back.';
  if (plan.price > 0 && held.status === 'trialing')
    return `The trial goes on with ${plan.name}, and ends when it would have.`;
  if (held.kind === 'recurring' && isDearer(plan, current ?? held))
    return held.provider === 'paypal'
      ? `PayPal asks you to approve ${priceOf(plan)}, and charges it from the next renewal.`
      : `It begins at once, at ${priceOf(plan)}. The difference for the rest of this period is charged now.`;
  if (held.status === 'past_due' && plan.price === 0)
    return 'The plan that the account has is cancelled. It is overdue, so it may end at once.';
  if (held.plan === FALLBACK_PLAN) return 'It begins at once, and costs nothing.';
  const cost = plan.price === 0 ? 'costs nothing' : `costs ${priceOf(plan)}`;
  return `It begins on ${dayText(held.paid_until ?? held.period_end)}, and ${cost}. Until then the account keeps its plan.`;
}

function SwitchDialog({ onClose, ...move }: SwitchProps & { onClose(): void }) {
  const { slug, name } = move.plan;
  const form = useSubmit(api.subscriptions.change, () => ({ plan: slug }), {
    also: MOVED_BY_A_SALE,
    onSuccess({ approval_url, plan }) {
      if (approval_url) return leaveFor(approval_url);
      toast(plan === slug ? `The account is on ${name}.` : `The account moves to ${name} when this period ends.`);
      onClose();
    },
  });
  const verb = slug === move.held.plan ? 'Keep' : 'Move to';
  return (
    <FormDialog title={`${verb} ${name}?`} description={effectOf(move)} submit="Confirm" onClose={onClose} {...form} />
  );
}
