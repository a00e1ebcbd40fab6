import { api } from '#lib/contracts';
import { RefreshCw } from 'lucide-react';
import { useNavigate } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useList, useRead } from '../api/reads.js';
import { providerName, providerOptions } from '../billing/providers.js';
import { useSubmit } from '../billing/use-submit.js';
import { Button } from '../ui/button.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { ReconciliationBadge } from './reconciliation.badge.js';

export default function ReconciliationsPage() {
  const dialog = useDialog();
  const providers =
    useRead(api.paymentProviders.list, {}).data?.flatMap(({ name, configured }) => (configured ? name : [])) ?? [];
  const start = useCan()(api.paymentReconciliations.start) && providers.length > 0 && (
    <Button
      variant="primary"
      icon={RefreshCw}
      onClick={() => dialog.open(<StartDialog providers={providers} onClose={dialog.close} />)}
    >
      Reconcile now
    </Button>
  );
  return (
    <Page
      title="Reconciliations"
      description="Billing compares each provider’s records with its own, and mends what webhooks missed."
      actions={start}
    >
      <ListTable
        label="Reconciliations"
        query={useList(api.paymentReconciliations.list, {})}
        keyOf={({ id }) => id}
        columns={[
          {
            heading: 'Provider',
            cell: (run) => (
              <RowTitle
                to={`/revenue/reconciliations/${run.id}`}
                name={providerName(run.provider)}
                badges={<ReconciliationBadge {...run} />}
              >
                {run.error}
              </RowTitle>
            ),
          },
          { heading: 'Checked', numeric: true, minor: true, cell: ({ checked }) => number(checked) },
          { heading: 'Mended', numeric: true, minor: true, cell: ({ mended }) => number(mended) },
          { heading: 'Failed', numeric: true, minor: true, cell: ({ failed }) => number(failed) },
          { heading: 'Started', numeric: true, cell: ({ created_at }) => <Time at={created_at} /> },
        ]}
        empty={
          <Empty icon={RefreshCw} title="No reconciliations yet">
            They run by themselves once a provider is set up.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}

function StartDialog({ providers, onClose }: { providers: string[]; onClose(): void }) {
  const navigate = useNavigate();
  const form = useSubmit(
    api.paymentReconciliations.start,
    (value) => ({ provider: value('provider'), days: Number(value('days')) }),
    {
      onSuccess: ({ id }) => navigate(`/revenue/reconciliations/${id}`),
    },
  );
  return (
    <FormDialog
      title="Reconcile with a provider"
      description="Nothing is granted twice. Stripe’s and PayPal’s events are read at most 30 days back."
      submit="Start"
      onClose={onClose}
      {...form}
    >
      <FieldRow>
        <SelectField name="provider" label="Provider" options={providerOptions(providers)} />
        <TextField name="days" label="Days back" type="number" min={1} max={366} defaultValue={30} />
      </FieldRow>
    </FormDialog>
  );
}
