import { api } from '#lib/contracts';
import { pagesOf } from '../billing/routes.js';

const page = pagesOf('revenue');

export const routes = [
  page('', api.revenue.months, () => import('./revenue.page.js'), 'Overview', 10),
  page('/plans', api.plans.listAll, () => import('./plans.page.js'), 'Plans', 20),
  page('/credit-packs', api.paymentProviders.list, () => import('./packs.page.js'), 'Credit packs', 25),
  page('/payments', api.sales.listAll, () => import('./payments.page.js'), 'Payments', 30),
  page('/invoices', api.adminInvoices.list, () => import('./invoices.page.js'), 'Invoices', 40),
  page('/providers', api.paymentProviders.list, () => import('./providers.page.js'), 'Providers', 50),
  page('/events', api.paymentEvents.list, () => import('./events.page.js'), 'Events', 60),
  page(
    '/reconciliations',
    api.paymentReconciliations.list,
    () => import('./reconciliations.page.js'),
    'Reconciliations',
    70,
  ),
  page('/ledger', api.ledger.verify, () => import('./verify.page.js'), 'Ledger check', 80),
  page('/plans/new', api.plans.create, () => import('./plan.page.js')),
  page('/plans/:slug/edit', api.plans.update, () => import('./plan.page.js')),
  page('/invoices/:id', api.adminInvoices.get, () => import('./invoice.page.js')),
  page('/events/:id', api.paymentEvents.get, () => import('./event.page.js')),
  page('/reconciliations/:id', api.paymentReconciliations.get, () => import('./reconciliation.page.js')),
];
