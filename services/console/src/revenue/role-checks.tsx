import { api, type PlanDrift } from '#lib/contracts';
import { RefreshCw, ShieldCheck } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { None } from '../ui/facts.js';
import { count, number } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { AccountLink } from './accounts.js';

const CAUSES = {
  missing: 'No plan role',
  different: 'Another role or other entitlements',
  behind: 'An older version',
  ahead: 'A newer version',
};

export function CheckRolesButton() {
  const check = useAct(api.plans.reconcile, {
    done: ({ finished_at, checked, mended }) =>
      finished_at ? `Checked ${count(checked, 'account')}, and mended ${number(mended)}.` : 'The check has begun.',
  });
  if (!useCan()(api.plans.reconcile)) return null;
  return (
    <Button variant="primary" icon={RefreshCw} busy={check.isPending} onClick={() => check.mutate({})}>
      Check now
    </Button>
  );
}

export function RoleChecks() {
  const dialog = useDialog();
  return (
    <>
      <p className="text-sm text-muted">
        Billing regularly makes sure that each account’s users have the role of its plan. Check now after restoring a
        database.
      </p>
      <ListTable
        label="Role checks"
        query={useList(api.plans.reconciliations, {})}
        keyOf={({ id }) => id}
        columns={[
          { heading: 'Started', cell: ({ started_at }) => <Time at={started_at} /> },
          {
            heading: 'Outcome',
            cell: ({ finished_at, mended }) =>
              !finished_at ? (
                <Badge tone="info">Not finished</Badge>
              ) : mended > 0 ? (
                <Badge tone="warn">Mended</Badge>
              ) : (
                <Badge tone="good">In step</Badge>
              ),
          },
          { heading: 'Accounts', numeric: true, cell: ({ checked }) => number(checked) },
          {
            heading: 'Mended',
            numeric: true,
            cell: ({ mended, drift }) =>
              mended === 0 ? (
                <None />
              ) : (
                <button
                  type="button"
                  className="link min-h-6"
                  onClick={() => dialog.open(<DriftDialog {...{ drift, mended }} onClose={dialog.close} />)}
                >
                  {count(mended, 'account')}
                </button>
              ),
          },
        ]}
        empty={
          <Empty icon={ShieldCheck} title="No check has run yet">
            Each check is listed here, with what it mended.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}

function DriftDialog({ drift, mended, onClose }: { drift: PlanDrift[]; mended: number; onClose(): void }) {
  const description = drift.length < mended ? `The first ${drift.length} of ${number(mended)}.` : undefined;
  return (
    <Dialog title="What was mended" description={description} wide onClose={onClose}>
      <Table
        label="Mended accounts"
        rows={drift}
        columns={[
          { heading: 'Account', cell: ({ account_id }) => <AccountLink id={account_id} /> },
          { heading: 'Identity had', cell: ({ cause }) => CAUSES[cause] },
          { heading: 'Role found', cell: ({ found_role }) => found_role ?? <None /> },
          { heading: 'Role given', cell: ({ role }) => role },
        ]}
      />
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
