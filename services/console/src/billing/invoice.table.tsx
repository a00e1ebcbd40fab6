import { type api, formatMoney } from '#lib/contracts';
import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { Download, FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAct } from '../api/actions.js';
import type { ItemOf } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { saveFile } from '../ui/save-file.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Money } from './amount.fields.js';
import { DayFilter, useDayParam } from './day.filter.js';
import { Day } from './day.js';
import { addDays } from './days.js';

export type Invoice = ItemOf<typeof api.invoices.list>;

/** An account's invoices and the operator's differ only in these. */
export interface Shelf {
  path: string;
  pdf: typeof api.invoices.pdf | typeof api.adminInvoices.pdf;
}

const KINDS = ['invoice', 'credit_note', 'debit_note'] as const;
const LONGEST_NUMBER = 30;

export function useInvoiceFilters() {
  const [kind] = useParam('kind', KINDS);
  const number = useParam('number')[0]?.trim().toUpperCase().slice(0, LONGEST_NUMBER) || undefined;
  const [from, through] = [useDayParam('from'), useDayParam('through')];
  return { kind, number, from, to: through && addDays(through, 1) };
}

export function InvoiceBadge({ kind, amount, credited, currency }: Invoice) {
  if (kind !== 'invoice') return <Badge tone="info">{words(kind)}</Badge>;
  if (credited === 0) return <Badge tone="good">Paid</Badge>;
  return <Badge tone="warn">{credited >= amount ? 'Credited' : `${formatMoney(credited, currency)} credited`}</Badge>;
}

export function PdfButton({ pdf, invoice, isMain }: Pick<Shelf, 'pdf'> & { invoice: Invoice; isMain?: boolean }) {
  const download = useAct(pdf, { onSuccess: saveFile });
  return (
    <Button
      variant={isMain ? 'primary' : 'quiet'}
      icon={Download}
      title={isMain ? undefined : `Download ${invoice.number}`}
      busy={download.isPending}
      onClick={() => download.mutate({ id: invoice.id })}
    >
      {isMain && 'Download PDF'}
    </Button>
  );
}

interface InvoiceTableProps extends Shelf {
  query: UseInfiniteQueryResult<Invoice[]>;
  isFiltered: boolean;
  buyer?: Column<Invoice>;
  /** Further filters. */
  children?: ReactNode;
}

export function InvoiceTable({ path, pdf, query, isFiltered, buyer, children }: InvoiceTableProps) {
  return (
    <>
      <Filters>
        <SearchFilter param="number" label="Invoice number" />
        <SelectFilter param="kind" label="Kind" any="Any kind" options={optionsOf(KINDS)} />
        <DayFilter param="from" label="From" />
        <DayFilter param="through" label="Through" />
        {children}
      </Filters>
      <ListTable
        label="Invoices"
        query={query}
        keyOf={({ id }) => id}
        columns={[
          {
            heading: 'Number',
            cell: (invoice) => (
              <RowTitle to={`${path}/${invoice.id}`} name={invoice.number} badges={<InvoiceBadge {...invoice} />}>
                {invoice.description}
              </RowTitle>
            ),
          },
          ...(buyer ? [buyer] : []),
          { heading: 'Issued', minor: true, cell: ({ issued_at }) => <Day at={issued_at} /> },
          {
            heading: 'Amount',
            numeric: true,
            cell: ({ kind, amount, currency }) => (
              <Money amount={kind === 'credit_note' ? -amount : amount} currency={currency} />
            ),
          },
          { heading: 'PDF', head: null, tight: true, cell: (invoice) => <PdfButton {...{ pdf, invoice }} /> },
        ]}
        empty={
          <Empty icon={FileText} title={isFiltered ? 'No invoice matches' : 'No invoices yet'}>
            {isFiltered
              ? 'Give a number in full, such as INV-000001. Days are counted in UTC.'
              : 'Each payment gets an invoice, and each refund a credit note.'}
          </Empty>
        }
      />
    </>
  );
}
