import { api, type Operation } from '#lib/contracts';
import type { Load, PageRoute } from '../app/pages.js';

/** Makes the routes under a section's own path. One with a label is in the menu. */
export const pagesOf =
  (section: 'billing' | 'revenue') =>
  (path: string, needs: Operation, load: Load, label?: string, order = 0): PageRoute => ({
    path: `/${section}${path}`,
    section,
    needs,
    load,
    menu: label ? { label, order } : undefined,
  });

const page = pagesOf('billing');

export const routes: PageRoute[] = [
  page('', api.ledger.credits, () => import('./balance.page.js'), 'Credits', 10),
  page('/usage', api.usage.list, () => import('./usage.page.js'), 'Usage', 20),
  page('/budgets', api.budgets.list, () => import('./budgets.page.js'), 'Budgets', 30),
  page('/plan', api.subscriptions.get, () => import('./plan.page.js'), 'Plan', 40),
  page('/payments', api.sales.list, () => import('./payments.page.js'), 'Payments', 50),
  page('/invoices', api.invoices.list, () => import('./invoices.page.js'), 'Invoices', 60),
  page('/ledger', api.billing.ledger, () => import('./ledger.page.js'), 'Ledger', 70),
  page('/invoices/:id', api.invoices.get, () => import('./invoice.page.js')),
  page('/payments/orders/:id', api.checkout.order, () => import('./order.page.js')),
  page('/return', api.checkout.orders, () => import('./return.page.js')),
  page('/patreon', api.patreon.link, () => import('./patreon.page.js')),
];
