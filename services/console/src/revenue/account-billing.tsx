import { api } from '#lib/contracts';
import type { ComponentType } from 'react';
import { Link } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Day } from '../billing/day.js';
import { PartyCard } from '../billing/party.card.js';
import { PatronFacts, UnlinkButton } from '../billing/patreon.card.js';
import { useSaleColumns } from '../billing/sale.columns.js';
import { SubscriptionFacts } from '../billing/subscription.facts.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { AdjustCreditsDialog, AssignPatronDialog, AssignPlanDialog } from './account.dialogs.js';
import { RecordPaymentDialog } from './payment.dialog.js';

const LATEST = 5;

interface Of {
  id: string;
}

/** What an operator can see and do of one account's billing. Each part follows its own permission. */
export function AccountBilling({ accountId: id }: { accountId: string }) {
  const can = useCan();
  const details = useRead(api.adminInvoices.details, { id });
  return (
    <div className="grid gap-5 empty:hidden lg:grid-cols-2 lg:*:last:even:col-span-2">
      {(can(api.subscriptions.getAny) || can(api.plans.assign)) && <PlanCard id={id} />}
      {(can(api.ledger.creditsOf) || can(api.billing.adjustCredits)) && <CreditsCard id={id} />}
      {(can(api.sales.listAll) || can(api.sales.record)) && <PaymentsCard id={id} />}
      {can(api.adminInvoices.details) && (
        <PartyCard
          title="Billing details"
          note="The next invoice names the account in this way."
          query={details}
          save={can(api.adminInvoices.setDetails) && ((party) => client.adminInvoices.setDetails({ id, ...party }))}
        />
      )}
      {can(api.patreon.statusOf) && <PatronCard id={id} />}
    </div>
  );
}

function Opens({ id, label, Form }: Of & { label: string; Form: ComponentType<Of & { onClose(): void }> }) {
  const dialog = useDialog();
  return (
    <>
      <Button onClick={() => dialog.open(<Form id={id} onClose={dialog.close} />)}>{label}</Button>
      {dialog.shown}
    </>
  );
}

function Unreadable({ what }: { what: string }) {
  return <p className="text-sm text-muted">You may not read the account’s {what}.</p>;
}

function PlanCard({ id }: Of) {
  const query = useRead(api.subscriptions.getAny, { id });
  return (
    <Card
      title="Plan"
      aside={useCan()(api.plans.assign) && <Opens id={id} label="Assign a plan" Form={AssignPlanDialog} />}
    >
      {query.isEnabled ? (
        <Loaded query={query}>{(held) => <SubscriptionFacts subscription={held} />}</Loaded>
      ) : (
        <Unreadable what="plan" />
      )}
    </Card>
  );
}

function CreditsCard({ id }: Of) {
  const query = useRead(api.ledger.creditsOf, { id });
  const adjust = useCan()(api.billing.adjustCredits) && (
    <Opens id={id} label="Adjust credits" Form={AdjustCreditsDialog} />
  );
  return (
    <Card title="Credits" aside={adjust}>
      {query.isEnabled ? (
        <Loaded query={query}>
          {({ available, held, owed, included, expiring: [next] }) => (
            <Facts
              facts={[
                ['Available', <span className="font-medium">{number(available)}</span>],
                ['Held', number(held)],
                owed > 0 && ['Owed', <span className="font-medium text-bad">{number(owed)}</span>],
                ['From the plan', number(included)],
                next && [
                  'Next to expire',
                  <>
                    {number(next.amount)} on <Day at={next.expires_at} />
                  </>,
                ],
              ]}
            />
          )}
        </Loaded>
      ) : (
        <Unreadable what="balance" />
      )}
    </Card>
  );
}

function RecordFor({ id, onClose }: Of & { onClose(): void }) {
  return <RecordPaymentDialog accountId={id} onClose={onClose} />;
}

function PaymentsCard({ id }: Of) {
  const can = useCan();
  const query = useRead(api.sales.listAll, { account_id: id, per_page: LATEST });
  const columns = useSaleColumns();
  const rows = query.data?.items ?? [];
  const listOf = (path: string, label: string) =>
    rows.length > 0 && (
      <Link to={`/revenue/${path}?account=${id}`} className="link px-1 py-1">
        {label}
      </Link>
    );
  const aside = (
    <>
      {listOf('payments', 'All payments')}
      {can(api.adminInvoices.list) && listOf('invoices', 'Invoices')}
      {can(api.sales.record) && <Opens id={id} label="Record a payment" Form={RecordFor} />}
    </>
  );
  return (
    <div className="min-w-0 lg:col-span-2">
      <Card title="Latest payments" aside={aside} flush={rows.length > 0}>
        {query.isEnabled ? (
          <Loaded query={query}>
            {() =>
              rows.length > 0 ? (
                <Table label="Latest payments" columns={columns} rows={rows} />
              ) : (
                <p className="text-sm text-muted">The account has paid nothing yet.</p>
              )
            }
          </Loaded>
        ) : (
          <Unreadable what="payments" />
        )}
      </Card>
    </div>
  );
}

function PatronCard({ id }: Of) {
  const dialog = useDialog();
  const can = useCan();
  const { data, error, refetch } = useRead(api.patreon.statusOf, { id });
  if (!data || !(data.configured || data.link)) return <ErrorNotice error={error} retry={refetch} />;
  const action = data.link
    ? can(api.patreon.revoke) && <UnlinkButton dialog={dialog} work={() => client.patreon.revoke({ id })} />
    : can(api.patreon.assign) && <Opens id={id} label="Link a patron" Form={AssignPatronDialog} />;
  return (
    <Card title="Patreon" aside={action}>
      {dialog.shown}
      {data.link ? <PatronFacts link={data.link} /> : <p className="text-sm text-muted">No patron is linked.</p>}
    </Card>
  );
}
