import { api } from '#lib/contracts';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList, useRead } from '../api/reads.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { InvoiceTable, useInvoiceFilters } from './invoice.table.js';
import { PartyCard } from './party.card.js';

const TABS = [
  { value: '', label: 'Invoices' },
  { value: 'details', label: 'Billing details' },
];

export default function InvoicesPage() {
  const [tab = ''] = useParam('tab', ['details']);
  const filters = useInvoiceFilters();
  const invoices = useList(api.invoices.list, filters, { enabled: !tab, keep: true });
  const details = useRead(api.invoices.details, {}, { enabled: Boolean(tab) });
  const maySave = useCan()(api.invoices.setDetails);
  return (
    <Page title="Invoices" description="One for each payment, and a note for each correction.">
      <Tabs label="Invoices" param="tab" current={tab} tabs={TABS} />
      {tab ? (
        <PartyCard
          title="Billing details"
          note="The next invoice names the account in this way."
          query={details}
          save={maySave && ((party) => client.invoices.setDetails(party))}
        />
      ) : (
        <InvoiceTable
          path="/billing/invoices"
          pdf={api.invoices.pdf}
          query={invoices}
          isFiltered={Object.values(filters).some(Boolean)}
        />
      )}
    </Page>
  );
}
