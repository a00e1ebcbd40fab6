import { api } from '#lib/contracts';
import { useState } from 'react';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, number } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { WholeField } from './amount.fields.js';
import { wholeIn } from './amounts.js';
import { useSubmit } from './use-submit.js';

const AT_FIRST = 5;

export function AlertsCard({ threshold }: { threshold: number }) {
  const dialog = useDialog();
  const alerts = useAll(api.ledger.alerts, {});
  const [isWhole, setWhole] = useState(false);
  const newest = alerts.data?.toReversed() ?? [];
  const change = useCan()(api.ledger.setThreshold) && (
    <Button onClick={() => dialog.open(<ThresholdDialog threshold={threshold} onClose={dialog.close} />)}>
      {threshold > 0 ? 'Change' : 'Set a threshold'}
    </Button>
  );
  return (
    <Card title="Low-balance alerts" aside={change} flush>
      <div className="space-y-3 px-4 py-3 text-sm">
        <p>
          {threshold > 0
            ? `An alert is raised when the balance falls below ${count(threshold, 'credit')}.`
            : 'Alerts are off.'}{' '}
          <span className="text-muted">If this installation sends mail, alerts go to those who manage billing.</span>
        </p>
        <ErrorNotice error={alerts.error} retry={() => alerts.refetch()} />
      </div>
      {newest.length > 0 && (
        <div className="border-t">
          <Table
            label="Alerts"
            rows={isWhole ? newest : newest.slice(0, AT_FIRST)}
            columns={[
              { heading: 'Raised', cell: (alert) => <Time at={alert.created_at} /> },
              { heading: 'Threshold', numeric: true, cell: (alert) => number(alert.threshold) },
              { heading: 'Balance', numeric: true, cell: (alert) => number(alert.balance) },
            ]}
          />
        </div>
      )}
      {newest.length > AT_FIRST && (
        <div className="border-t p-1 text-center">
          <Button variant="quiet" onClick={() => setWhole(!isWhole)}>
            {isWhole ? 'Show fewer' : `Show all ${number(newest.length)}`}
          </Button>
        </div>
      )}
      {dialog.shown}
    </Card>
  );
}

function ThresholdDialog({ threshold, onClose }: { threshold: number; onClose(): void }) {
  const form = useSubmit(
    api.ledger.setThreshold,
    (value) => ({ threshold: wholeIn('threshold', value('threshold')) }),
    {
      done: ({ low_balance_threshold }) => (low_balance_threshold > 0 ? 'The threshold is set.' : 'Alerts are off.'),
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title="Low-balance threshold"
      description="There is one alert each time that the available and held credits together fall below it."
      submit="Save"
      onClose={onClose}
      {...form}
    >
      <WholeField name="threshold" label="Credits" hint="0 turns the alerts off." defaultValue={threshold || ''} />
    </FormDialog>
  );
}
