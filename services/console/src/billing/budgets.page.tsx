import { api } from '#lib/contracts';
import { Gauge, Pencil, Plus, Trash2, X } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Meter } from '../ui/facts.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { number } from '../ui/format.js';
import { idIn } from '../ui/ids.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { type Budget, EditBudgetDialog, NewBudgetDialog, SUBJECTS, useMayLoosen } from './budget.dialog.js';
import { useNames } from './names.js';

const UNBOUND = 'Spending is no longer capped, and executions that wait for the budget go on.';

export default function BudgetsPage() {
  const dialog = useDialog();
  const mayChange = useCan()(api.budgets.update);
  const mayLoosen = useMayLoosen();
  const [subject, setSubject] = useParam('subject');
  const subject_id = idIn(subject);
  const budgets = useList(api.budgets.list, { subject_id });
  const { options, nameOf } = useNames(SUBJECTS);
  const create = useCan()(api.budgets.create) && (
    <Button variant="primary" icon={Plus} onClick={() => dialog.open(<NewBudgetDialog onClose={dialog.close} />)}>
      New budget
    </Button>
  );
  const remove = ({ id, name }: Budget): void =>
    dialog.confirm({
      title: `Remove the budget “${name}”?`,
      description: UNBOUND,
      submit: 'Remove',
      work: () => client.budgets.remove({ id }),
      changes: [api.budgets.remove],
      done: 'The budget is removed.',
    });
  return (
    <Page
      title="Budgets"
      description="Caps on what a user, a workforce or a token spends in a day or a month."
      actions={create}
    >
      {(subject_id ?? budgets.data?.[0]) && (
        <Filters>
          <SelectFilter
            param="subject"
            label="Whose"
            any="All budgets"
            options={SUBJECTS.flatMap((kind) => options[kind])}
          />
        </Filters>
      )}
      <ListTable
        label="Budgets"
        query={budgets}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Budget',
            cell: (budget) => (
              <RowTitle name={budget.name} badges={budget.remaining <= 0 && <Badge tone="bad">Used up</Badge>}>
                {nameOf(budget.subject, budget.subject_id)}
              </RowTitle>
            ),
          },
          { heading: 'Used', cell: (budget) => <Used {...budget} /> },
          { heading: 'Left', numeric: true, minor: true, cell: ({ remaining }) => number(remaining) },
          { heading: 'Resets', numeric: true, minor: true, cell: ({ resets_at }) => <Time at={resets_at} /> },
        ]}
        menu={(budget) => [
          mayChange && {
            label: 'Edit',
            icon: Pencil,
            onSelect: () => dialog.open(<EditBudgetDialog budget={budget} onClose={dialog.close} />),
          },
          mayChange &&
            mayLoosen(budget) && { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(budget) },
        ]}
        bulk={{
          noun: 'budget',
          actions: [
            mayChange && {
              label: 'Remove',
              done: 'Removed',
              warning: UNBOUND,
              each: ({ id }) => client.budgets.remove({ id }),
              changes: [api.budgets.remove],
            },
          ],
        }}
        empty={
          subject_id ? (
            <Empty
              icon={Gauge}
              title="No budget matches"
              action={
                <Button icon={X} onClick={() => setSubject(undefined)}>
                  Show all
                </Button>
              }
            >
              They have no budget of their own.
            </Empty>
          ) : (
            <Empty icon={Gauge} title="No budgets yet" action={create}>
              When a budget runs out, its executions wait until it is raised or its period turns.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}

function Used({ name, spent, held, amount, period }: Budget) {
  return (
    <div className="max-w-72 space-y-1.5 py-1">
      <p className="tabular-nums">
        {number(spent + held)}{' '}
        <span className="text-muted">
          of {number(amount)} a {period}
          {held > 0 && `, ${number(held)} held`}
        </span>
      </p>
      <Meter label={`Used of ${name}`} used={spent + held} limit={amount} />
    </div>
  );
}
