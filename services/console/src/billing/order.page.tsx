import { api, groupOf } from '#lib/contracts';
import { CircleCheck, ExternalLink, Hourglass, Info } from 'lucide-react';
import { useEffect } from 'react';
import { useParams } from 'react-router';
import { refreshGroups } from '../api/queries.js';
import { useRead } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Money } from './amount.fields.js';
import { type Order, OrderBadge } from './order.badge.js';
import { MOVED_BY_A_SALE, providerName } from './providers.js';
import { leaveToPay } from './trip.js';

export default function OrderPage() {
  const { id = '' } = useParams();
  const query = useRead(api.checkout.order, { id });
  const isPaid = useParam('outcome')[0] === 'paid';
  const { status, url } = query.data ?? {};
  useEffect(() => {
    if (status === 'completed') refreshGroups(MOVED_BY_A_SALE.map(groupOf));
  }, [status]);
  const actions = isPaid
    ? status === 'open' && (
        <Button busy={query.isFetching} onClick={() => void query.refetch()}>
          Check again
        </Button>
      )
    : url && (
        <Button variant="primary" icon={ExternalLink} onClick={() => leaveToPay(id, url)}>
          Continue to payment
        </Button>
      );
  return (
    <Page title="Order" back={{ to: '/billing/payments?tab=orders', label: 'Orders' }} actions={actions} narrow>
      <Loaded query={query}>
        {({ item, ...order }) => (
          <>
            <div role="status">
              <Outcome order={{ item, ...order }} isPaid={isPaid} />
            </div>
            <Card title={order.description} aside={<OrderBadge status={order.status} />}>
              <Facts
                facts={[
                  [
                    'For',
                    item.kind === 'credits' ? count(item.credits, 'credit') : `The plan, by the ${item.interval}`,
                  ],
                  item.kind === 'plan' && item.trial_days > 0 && ['Trial', count(item.trial_days, 'day')],
                  ['Amount', <Money {...order} />],
                  ['Through', providerName(order.provider)],
                  ['Placed', <Time at={order.created_at} />],
                  ['Order id', <code className="text-xs">{order.id}</code>],
                ]}
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** The address says only that the buyer came back. That it is paid is for the provider to tell billing. */
function Outcome({ order: { status, item, provider }, isPaid }: { order: Order; isPaid: boolean }) {
  if (status === 'completed') {
    const [to, label] = item.kind === 'plan' ? ['/billing/plan', 'See the plan'] : ['/billing', 'See the balance'];
    return (
      <Notice tone="good" icon={CircleCheck} title="Thank you." action={<LinkButton to={to}>{label}</LinkButton>}>
        This order is complete.
      </Notice>
    );
  }
  if (status === 'abandoned')
    return (
      <Notice tone="neutral" icon={Info} title="This order is closed.">
        It expired, its payment failed, or a newer order replaced it.
      </Notice>
    );
  return isPaid ? (
    <Notice tone="info" icon={Hourglass} title={`Waiting for ${providerName(provider)} to confirm the payment.`}>
      What you bought arrives by itself, so you can leave this page. There is no need to pay again.
    </Notice>
  ) : (
    <Notice tone="warn" icon={Info} title="No payment has arrived for this order.">
      It stays open for a day from when it was placed.
    </Notice>
  );
}
