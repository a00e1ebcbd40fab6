import { api } from '#lib/contracts';
import { Navigate } from 'react-router';
import { useRead } from '../api/reads.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { orderLeftFor } from './trip.js';

/** Where a provider sends a buyer. It leads on to the order that this tab left for, or else to the newest. */
export default function ReturnPage() {
  const [outcome = 'left'] = useParam('outcome', ['paid', 'left']);
  const orders = useRead(api.checkout.orders, { per_page: 100 });
  return (
    <Page title="Finding your order" narrow>
      <Loaded query={orders}>
        {({ items }) => {
          const order = items.find(({ id }) => id === orderLeftFor()) ?? items[0];
          return (
            <Navigate to={order ? `/billing/payments/orders/${order.id}?outcome=${outcome}` : '/billing'} replace />
          );
        }}
      </Loaded>
    </Page>
  );
}
