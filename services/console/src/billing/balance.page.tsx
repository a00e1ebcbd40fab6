import type { Answer } from '#lib/client';
import { api } from '#lib/contracts';
import { CircleAlert, Plus, TriangleAlert } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { ChartCard } from '../charts/chart.card.js';
import { sumOf } from '../charts/series.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { None, Stat, Stats } from '../ui/facts.js';
import { count, number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AlertsCard } from './alerts.card.js';
import { priceOf } from './amounts.js';
import { BuyCreditsDialog } from './checkout.dialog.js';
import { usePlanName } from './names.js';
import { SubscriptionNotice } from './subscription.facts.js';
import { overTime } from './usage.js';
import { useUsageSeries } from './use-usage.js';

type Credits = Answer<typeof api.ledger.credits>;

export default function BalancePage() {
  const dialog = useDialog();
  const credits = useRead(api.ledger.credits, {});
  const subscription = useRead(api.subscriptions.get, {}).data;
  const usage = useUsageSeries({});
  const planName = usePlanName();
  const buy = useCan()(api.checkout.start) && (
    <Button variant="primary" icon={Plus} onClick={() => dialog.open(<BuyCreditsDialog onClose={dialog.close} />)}>
      Buy credits
    </Button>
  );
  return (
    <Page title="Credits" description="Credits pay for model calls and other metered use." actions={buy}>
      <Loaded query={credits}>
        {(standing) => (
          <>
            <Warning {...standing} />
            {subscription && <SubscriptionNotice subscription={subscription} />}
            <Stats>
              <Stat label="Available" value={number(standing.available)}>
                Ready to spend
              </Stat>
              <Stat label="Held" value={number(standing.held)}>
                For calls under way
              </Stat>
              <Stat
                label="Spent"
                value={usage.data ? number(sumOf(usage.data.series.flatMap(({ values }) => values))) : <None />}
              >
                In the last 30 days
              </Stat>
              <Stat label="Plan" value={subscription ? planName(subscription.plan) : <None />}>
                {subscription && (subscription.kind === 'assigned' ? 'Given by the operator' : priceOf(subscription))}
              </Stat>
            </Stats>
            <Loaded query={usage}>
              {(spent) => (
                <ChartCard
                  title="Credits spent by day"
                  kind="bars"
                  height={180}
                  empty="Nothing was spent in the last 30 days."
                  aside={
                    <Link to="/billing/usage" className="link">
                      All usage
                    </Link>
                  }
                  {...overTime(spent, () => 'Credits')}
                />
              )}
            </Loaded>
            <div className="grid items-start gap-5 lg:grid-cols-2">
              <Parts {...standing} />
              <AlertsCard threshold={standing.low_balance_threshold} />
            </div>
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

function Warning({ available, held, owed, low_balance_threshold }: Credits) {
  if (owed > 0)
    return (
      <Notice tone="bad" icon={CircleAlert} title={`The account owes ${count(owed, 'credit')}.`}>
        A payment went back after its credits were spent. New credits repay this first, and executions wait until then.
      </Notice>
    );
  if (available + held === 0)
    return (
      <Notice tone="bad" icon={CircleAlert} title="No credits are left.">
        Executions that need some wait, and go on by themselves when more arrive.
      </Notice>
    );
  if (available + held >= low_balance_threshold) return null;
  return (
    <Notice tone="warn" icon={TriangleAlert} title="The balance is low.">
      It is under your threshold of {count(low_balance_threshold, 'credit')}.
    </Notice>
  );
}

function Parts({ available, held, included, expiring }: Credits) {
  const expired = included - sumOf(expiring.map(({ amount }) => amount));
  const rows = [
    ...expiring.map(({ amount, expires_at }) => ({
      name: 'Included in the plan',
      amount,
      until: <Time at={expires_at} />,
    })),
    ...(expired > 0 ? [{ name: 'Kept for calls under way', amount: expired, until: <None>As they end</None> }] : []),
    { name: 'Bought or granted', amount: available + held - included, until: <None>Never</None> },
  ];
  return (
    <Card title="What the balance is made of" flush>
      <Table
        label="Parts of the balance"
        rows={rows}
        columns={[
          { heading: 'Kind', cell: ({ name }) => name },
          { heading: 'Expires', cell: ({ until }) => until },
          { heading: 'Credits', numeric: true, cell: ({ amount }) => number(amount) },
        ]}
      />
      <p className="border-t px-4 py-3 text-sm text-muted">Credits that expire soonest are spent first.</p>
    </Card>
  );
}
