import { formatMoney } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { Link } from 'react-router';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { words } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Money } from './amount.fields.js';
import { Day, spanText } from './day.js';
import { type Invoice, InvoiceBadge, PdfButton, type Shelf } from './invoice.table.js';
import { PartyLines } from './party.card.js';
import { providerName } from './providers.js';

export function InvoiceView({ path, pdf, query }: Shelf & { query: UseQueryResult<Invoice> }) {
  const { data } = query;
  return (
    <Page
      title={data?.number ?? 'Invoice'}
      back={{ to: path, label: 'Invoices' }}
      actions={data && <PdfButton pdf={pdf} invoice={data} isMain />}
      narrow
    >
      <Loaded query={query}>
        {(invoice) => (
          <Card title={words(invoice.kind)} aside={invoice.kind === 'invoice' && <InvoiceBadge {...invoice} />}>
            <div className="grid gap-4 sm:grid-cols-2">
              {Object.entries({ From: invoice.seller, To: invoice.buyer }).map(([role, party]) => (
                <div key={role}>
                  <h3 className="mb-1 text-xs font-medium text-muted">{role}</h3>
                  <PartyLines party={party} />
                </div>
              ))}
            </div>
            <div className="flex flex-wrap items-baseline justify-between gap-x-6 gap-y-1 border-y py-4">
              <p className="min-w-0 font-medium">{invoice.description}</p>
              <p className="text-xl font-semibold tracking-tight">
                <Money {...invoice} />
              </p>
            </div>
            <Facts
              facts={[
                ['Issued', <Day at={invoice.issued_at} />],
                invoice.paid_at !== null && ['Paid', <Day at={invoice.paid_at} />],
                invoice.period_start !== null &&
                  invoice.period_end !== null && ['Period', spanText(invoice.period_start, invoice.period_end)],
                ['Through', providerName(invoice.provider)],
                invoice.credited > 0 && ['Given back', formatMoney(invoice.credited, invoice.currency)],
                invoice.corrects && [
                  'Corrects',
                  <Link to={`${path}/${invoice.corrects.id}`} className="link">
                    {invoice.corrects.number}
                  </Link>,
                ],
              ]}
            />
          </Card>
        )}
      </Loaded>
    </Page>
  );
}
