import { api } from '#lib/contracts';
import { ListFilter, Plus, Receipt, Undo2 } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { MANUAL, providerOptions, PROVIDERS } from '../billing/providers.js';
import { useSaleColumns } from '../billing/sale.columns.js';
import { Button } from '../ui/button.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { AccountFilter, AccountLink, useAccountParam } from './accounts.js';
import { RecordPaymentDialog, RefundDialog } from './payment.dialog.js';

const SOURCES = [...PROVIDERS, MANUAL];

export default function PaymentsPage() {
  const dialog = useDialog();
  const can = useCan();
  const [provider] = useParam('provider', SOURCES);
  const [, setAccount] = useParam('account');
  const account_id = useAccountParam();
  const isFiltered = Boolean(provider ?? account_id);
  const record = can(api.sales.record) && (
    <Button
      variant="primary"
      icon={Plus}
      onClick={() => dialog.open(<RecordPaymentDialog accountId={account_id} onClose={dialog.close} />)}
    >
      Record a payment
    </Button>
  );
  return (
    <Page
      title="Payments"
      description="What every account has paid. Refund a provider’s payment at that provider."
      actions={record}
    >
      <Filters>
        <SelectFilter param="provider" label="Provider" any="Any provider" options={providerOptions(SOURCES)} />
        {account_id && <AccountFilter id={account_id} />}
      </Filters>
      <ListTable
        label="Payments"
        query={useList(api.sales.listAll, { provider, account_id }, { keep: true })}
        keyOf={({ id }) => id}
        nameOf={({ id, refs }) => `payment ${refs[0] ?? id}`}
        columns={[
          { heading: 'Account', cell: (sale) => <AccountLink id={sale.account_id} /> },
          ...useSaleColumns({ isCrowded: true }),
        ]}
        menu={(sale) => [
          !account_id && {
            label: 'Show only this account',
            icon: ListFilter,
            onSelect: () => setAccount(sale.account_id),
          },
          can(api.sales.refund) &&
            sale.provider === MANUAL &&
            sale.reversed < sale.amount && {
              label: 'Record a refund',
              icon: Undo2,
              danger: true,
              onSelect: () => dialog.open(<RefundDialog sale={sale} onClose={dialog.close} />),
            },
        ]}
        empty={
          <Empty icon={isFiltered ? ListFilter : Receipt} title={isFiltered ? 'No payment matches' : 'No payments yet'}>
            A provider’s payments arrive by themselves. Record those that come another way.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
