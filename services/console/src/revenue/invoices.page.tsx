import { api } from '#lib/contracts';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList, useRead } from '../api/reads.js';
import { InvoiceTable, useInvoiceFilters } from '../billing/invoice.table.js';
import { PartyCard } from '../billing/party.card.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { AccountFilter, AccountLink, useAccountParam } from './accounts.js';

const TABS = [
  { value: '', label: 'Invoices' },
  { value: 'seller', label: 'Seller' },
];

export default function InvoicesPage() {
  const [tab = ''] = useParam('tab', ['seller']);
  const filters = { ...useInvoiceFilters(), account_id: useAccountParam() };
  const invoices = useList(api.adminInvoices.list, filters, { enabled: !tab, keep: true });
  const seller = useRead(api.adminInvoices.seller, {}, { enabled: Boolean(tab) });
  const maySave = useCan()(api.adminInvoices.setSeller);
  return (
    <Page title="Invoices" description="Every account’s invoices and notes. Retinue computes no tax.">
      <Tabs label="Invoices" param="tab" current={tab} tabs={TABS} />
      {tab ? (
        <PartyCard
          title="Seller"
          note="Set this before the first sale, since an invoice cannot be mended afterwards."
          query={seller}
          save={maySave && ((party) => client.adminInvoices.setSeller(party))}
        />
      ) : (
        <InvoiceTable
          path="/revenue/invoices"
          pdf={api.adminInvoices.pdf}
          query={invoices}
          isFiltered={Object.values(filters).some(Boolean)}
          buyer={{
            heading: 'Buyer',
            minor: true,
            cell: (row) => <AccountLink id={row.account_id} name={row.buyer.name} />,
          }}
        >
          {filters.account_id && <AccountFilter id={filters.account_id} />}
        </InvoiceTable>
      )}
    </Page>
  );
}
