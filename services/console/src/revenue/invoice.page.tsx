import { api } from '#lib/contracts';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { InvoiceView } from '../billing/invoice.view.js';

export default function InvoicePage() {
  const { id = '' } = useParams();
  return (
    <InvoiceView path="/revenue/invoices" pdf={api.adminInvoices.pdf} query={useRead(api.adminInvoices.get, { id })} />
  );
}
