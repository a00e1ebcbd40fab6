import { api } from '#lib/contracts';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { InvoiceView } from './invoice.view.js';

export default function InvoicePage() {
  const { id = '' } = useParams();
  return <InvoiceView path="/billing/invoices" pdf={api.invoices.pdf} query={useRead(api.invoices.get, { id })} />;
}
