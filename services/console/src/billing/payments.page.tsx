import { api } from '#lib/contracts';
import { ExternalLink, Receipt, ShoppingCart } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useList, useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Time } from '../ui/time.js';
import { Money } from './amount.fields.js';
import { OrderBadge } from './order.badge.js';
import { AddMethodButton, PaymentMethods } from './payment-methods.js';
import { providerName } from './providers.js';
import { useSaleColumns } from './sale.columns.js';
import { leaveFor } from './trip.js';

export default function PaymentsPage() {
  const can = useCan();
  const providers = useRead(api.checkout.providers, {}).data;
  const subscription = useRead(api.subscriptions.get, {}).data;
  const held = subscription ? [subscription, ...subscription.others] : [];
  // An operator who stops new checkouts still has subscribers whose cards expire.
  const hasStripe =
    can(api.paymentMethods.list) &&
    (held.some(({ provider }) => provider === 'stripe') || providers?.some(({ name }) => name === 'stripe'));
  const tabs = [
    { value: '', label: 'Payments' },
    ...(can(api.checkout.orders) ? [{ value: 'orders', label: 'Orders' }] : []),
    ...(hasStripe ? [{ value: 'methods', label: 'Payment methods' }] : []),
  ];
  const [tab = ''] = useParam(
    'tab',
    tabs.map(({ value }) => value),
  );
  const portal = useAct(api.paymentMethods.portal, { onSuccess: ({ url }) => leaveFor(url) });
  const actions = hasStripe && (
    <>
      <Button
        icon={ExternalLink}
        busy={portal.isPending}
        onClick={() => portal.mutate({ return_url: '/billing/payments' })}
      >
        Open Stripe’s portal
      </Button>
      {tab === 'methods' && <AddMethodButton />}
    </>
  );
  return (
    <Page title="Payments" description="What the account has paid, and how it pays." actions={actions}>
      {tabs.length > 1 && <Tabs label="Payments" param="tab" current={tab} tabs={tabs} />}
      {tab === '' && <Payments />}
      {tab === 'orders' && <Orders />}
      {tab === 'methods' && <PaymentMethods />}
    </Page>
  );
}

function Payments() {
  return (
    <ListTable
      label="Payments"
      query={useList(api.sales.list, {})}
      columns={useSaleColumns()}
      keyOf={({ id }) => id}
      empty={
        <Empty icon={Receipt} title="No payments yet">
          Each payment for a plan or for credits is listed here, and gets an invoice.
        </Empty>
      }
    />
  );
}

function Orders() {
  return (
    <ListTable
      label="Orders"
      query={useList(api.checkout.orders, {})}
      keyOf={({ id }) => id}
      columns={[
        {
          heading: 'Order',
          cell: ({ id, description, status }) => (
            <RowTitle
              to={`/billing/payments/orders/${id}`}
              name={description}
              badges={<OrderBadge status={status} />}
            />
          ),
        },
        { heading: 'Through', minor: true, cell: ({ provider }) => providerName(provider) },
        { heading: 'Placed', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
        { heading: 'Amount', numeric: true, cell: (order) => <Money {...order} /> },
      ]}
      empty={
        <Empty icon={ShoppingCart} title="No orders yet">
          An order is placed when you go to a provider to pay for a plan or for credits.
        </Empty>
      }
    />
  );
}
