import { api, type PaymentMethod } from '#lib/contracts';
import { CreditCard, Plus, Star, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { leaveFor } from './trip.js';

const HERE = '/billing/payments?tab=methods';
const TYPES: Record<string, string> = { sepa_debit: 'SEPA Direct Debit', us_bank_account: 'US bank account' };

const nameOf = ({ type, brand, last4 }: PaymentMethod): string =>
  `${TYPES[type] ?? words(brand ?? type)}${last4 ? ` ending in ${last4}` : ''}`;

export function AddMethodButton() {
  const add = useAct(api.paymentMethods.add, { onSuccess: ({ url }) => leaveFor(url) });
  return (
    <Button
      variant="primary"
      icon={Plus}
      busy={add.isPending}
      onClick={() => add.mutate({ success_url: HERE, cancel_url: HERE })}
    >
      Add a method
    </Button>
  );
}

export function PaymentMethods() {
  const dialog = useDialog();
  const makeDefault = useAct(api.paymentMethods.makeDefault, {
    done: (method) => `${nameOf(method)} pays from now on.`,
  });
  const remove = (method: PaymentMethod): void =>
    dialog.confirm({
      title: `Remove ${nameOf(method)}?`,
      description: method.is_default
        ? 'It is the one that pays. A renewal will fail unless you choose another.'
        : 'Stripe will no longer charge it for this account.',
      submit: 'Remove',
      work: () => client.paymentMethods.remove({ id: method.id }),
      changes: [api.paymentMethods.remove],
      done: 'The payment method is removed.',
    });
  return (
    <>
      <ListTable
        label="Payment methods"
        query={useRead(api.paymentMethods.list, {})}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        columns={[
          {
            heading: 'Method',
            cell: (method) => (
              <RowTitle name={nameOf(method)} badges={method.is_default && <Badge tone="accent">Default</Badge>} />
            ),
          },
          { heading: 'Expires', cell: (method) => <Expiry {...method} /> },
        ]}
        menu={(method) => [
          !method.is_default && {
            label: 'Make the default',
            icon: Star,
            onSelect: () => makeDefault.mutate({ id: method.id }),
          },
          { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(method) },
        ]}
        empty={
          <Empty icon={CreditCard} title="No payment methods">
            You enter one at Stripe, so no card number reaches Retinue.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}

function Expiry({ exp_month: month, exp_year: year }: PaymentMethod) {
  if (month === null || year === null) return <None />;
  return (
    <span className="flex items-center gap-2 tabular-nums">
      {String(month).padStart(2, '0')}/{year}
      {new Date(year, month) <= new Date() && <Badge tone="bad">Expired</Badge>}
    </span>
  );
}
