import { api, type Trigger, type Workforce } from '#lib/contracts';
import { AlarmClock } from 'lucide-react';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { whenOf } from './kinds.js';
import { TriggerSwitch, useTriggerMenu } from './trigger.actions.js';

const COLUMNS: Column<Trigger>[] = [
  {
    heading: 'Trigger',
    cell: (row) => (
      <RowTitle to={`/triggers/${row.id}`} name={row.name} badges={row.refusal && <Badge tone="bad">Refused</Badge>}>
        {whenOf(row)}
      </RowTitle>
    ),
  },
  { heading: 'Next run', minor: true, cell: ({ next_runs: [next] }) => (next ? <Time at={next} /> : <None />) },
  { heading: 'Runs as', minor: true, cell: ({ starter }) => <span className="text-muted">{starter.email}</span> },
  { heading: 'On', tight: true, cell: (row) => <TriggerSwitch trigger={row} inRow /> },
];

export default function TriggersTab({ workforce: { id } }: { workforce: Workforce }) {
  const dialog = useDialog();
  return (
    <>
      <ListTable
        label="Triggers"
        query={useList(api.triggers.list, { id })}
        columns={COLUMNS}
        keyOf={(row) => row.id}
        nameOf={({ name }) => name}
        menu={useTriggerMenu(dialog)}
        empty={
          <Empty icon={AlarmClock} title="No triggers yet">
            A trigger gives this workforce an objective on a schedule, or when GitHub, Slack or another system calls.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
