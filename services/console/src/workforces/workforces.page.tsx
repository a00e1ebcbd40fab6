import { api, type Workforce } from '#lib/contracts';
import { Play, Plus, SearchX, Upload, UsersRound } from 'lucide-react';
import { useNavigate } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { Labels } from '../ui/labels.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { nameOf, runPath, useWorkforceMenu, WHAT_GOES } from './workforce.actions.js';

const COLUMNS: Column<Workforce>[] = [
  {
    heading: 'Workforce',
    cell: (row) => (
      <div className="max-w-md">
        <RowTitle to={`/workforces/${row.id}`} name={nameOf(row)} badges={<Labels labels={row.labels} />}>
          {row.description}
        </RowTitle>
      </div>
    ),
  },
  {
    heading: 'Agents',
    minor: true,
    cell: ({ agents }) => (
      <span className="line-clamp-2 max-w-xs wrap-anywhere">{agents.map(({ name }) => name).join(', ')}</span>
    ),
  },
  {
    heading: 'Plans',
    minor: true,
    tight: true,
    cell: ({ approval }) => (
      <span className="text-muted">{approval === 'manual' ? 'Need approval' : 'Run at once'}</span>
    ),
  },
];

export default function WorkforcesPage() {
  const can = useCan();
  const navigate = useNavigate();
  const dialog = useDialog();
  const menuOf = useWorkforceMenu(dialog);
  const [q] = useParam('q');
  const make = can(api.workforces.create) && (
    <LinkButton to="/workforces/new" variant="primary" icon={Plus}>
      New workforce
    </LinkButton>
  );
  return (
    <Page
      title="Workforces"
      description="Teams of agents. The leader plans the work, shares it out and reviews it."
      actions={
        <>
          {can(api.templates.import) && can(api.agents.create) && (
            <LinkButton to="/workforces/new?from=file" icon={Upload}>
              Import
            </LinkButton>
          )}
          {make}
        </>
      }
    >
      <Filters>
        <SearchFilter label="Search workforces" />
      </Filters>
      <ListTable
        label="Workforces"
        query={useList(api.workforces.list, { q: q?.slice(0, 100) }, { keep: true })}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        menu={(row) => [
          can(api.executions.start, row) && { label: 'Run', icon: Play, onSelect: () => void navigate(runPath(row)) },
          ...menuOf(row),
        ]}
        bulk={{
          noun: 'workforce',
          actions: [
            can(api.workforces.remove) && {
              label: 'Remove',
              done: 'Removed',
              warning: `Their ${WHAT_GOES}`,
              each: ({ id }) => client.workforces.remove({ id }),
              changes: [api.workforces.remove],
            },
          ],
        }}
        empty={
          q ? (
            <Empty icon={SearchX} title="No workforce matches">
              Try another part of its name.
            </Empty>
          ) : (
            <Empty icon={UsersRound} title="No workforce yet" action={make}>
              Start from an example, put your own agents together, or import a file.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
