import { api, FALLBACK_PLAN } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { dayText } from './day.js';
import { LimitsCard } from './limits.card.js';
import { usePlanName } from './names.js';
import { PatreonCard } from './patreon.card.js';
import { type Held, isOwnTrial, managerOf } from './plan-moves.js';
import { PlanChoices } from './plan.choices.js';
import { MOVED_BY_A_SALE } from './providers.js';
import { SubscriptionFacts, SubscriptionNotice } from './subscription.facts.js';

const MANAGERS = {
  operator: 'Only the operator of this installation can take the account off this plan.',
  patreon: 'This plan follows a pledge. Change or cancel it at Patreon.',
};

export default function PlanPage() {
  const dialog = useDialog();
  const can = useCan();
  const subscription = useRead(api.subscriptions.get, {});
  const plans = useAll(api.plans.list, {});
  const planName = usePlanName();
  const reactivate = useAct(api.subscriptions.reactivate, { done: 'The subscription goes on.', also: MOVED_BY_A_SALE });

  const held = subscription.data;
  const current = plans.data?.find(({ slug }) => slug === held?.plan);
  const manager = held && managerOf(held, current);
  const all = held && plans.data ? [...(manager || held.plan === FALLBACK_PLAN ? [] : [held]), ...held.others] : [];
  const changeable = all.filter(({ provider }) => provider !== 'patreon');
  // As billing does, it takes one that costs money before a trial or a plan that was given.
  const running = changeable.filter(({ ends_at }) => !ends_at);
  const cancellable = running.find((each) => each.provider && !isOwnTrial(each)) ?? running[0];

  const cancel = ({ plan, status, paid_until, period_end }: Held): void =>
    dialog.confirm({
      title: `Cancel ${planName(plan)}?`,
      description:
        status === 'past_due'
          ? 'It is overdue, so it may end at once. Credits that you bought stay.'
          : `It lasts until ${dayText(paid_until ?? period_end)}, and you can take this back until then. Credits that you bought stay.`,
      submit: 'Cancel the plan',
      work: () => client.subscriptions.cancel(),
      changes: MOVED_BY_A_SALE,
      done: 'The subscription is cancelled.',
    });
  const actions = (
    <>
      {cancellable && can(api.subscriptions.cancel) && <Button onClick={() => cancel(cancellable)}>Cancel plan</Button>}
      {changeable.some(({ ends_at }) => ends_at) && can(api.subscriptions.reactivate) && (
        <Button variant="primary" busy={reactivate.isPending} onClick={() => reactivate.mutate({})}>
          Reactivate
        </Button>
      )}
    </>
  );
  return (
    <Page
      title="Plan"
      description="A plan sets the account’s limits, and brings credits each period."
      actions={actions}
    >
      <Loaded query={subscription}>
        {(loaded) => (
          <>
            <SubscriptionNotice subscription={loaded} />
            <div className="grid gap-5 lg:grid-cols-2">
              <Card title="Subscription">
                <SubscriptionFacts subscription={loaded} />
                {manager && <p className="text-sm text-muted">{MANAGERS[manager]}</p>}
              </Card>
              <LimitsCard />
            </div>
            <Loaded query={plans}>{(offered) => <PlanChoices plans={offered} held={loaded} dialog={dialog} />}</Loaded>
            <PatreonCard />
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
