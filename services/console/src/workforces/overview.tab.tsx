import { api, DEFAULT_LIMITS, type Execution, type Workforce } from '#lib/contracts';
import { Activity } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { StatusBadge } from '../executions/status.badge.js';
import { Avatar } from '../ui/avatar.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { Facts, None } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { limitFacts } from './limits.fields.js';

const RECENT = 10;

const COLUMNS: Column<Execution>[] = [
  {
    heading: 'Objective',
    cell: ({ id, objective }) => (
      <Link to={`/executions/${id}`} className="line-clamp-2 py-0.5 font-medium wrap-anywhere hover:underline">
        {objective.slice(0, 300)}
      </Link>
    ),
  },
  { heading: 'Status', tight: true, cell: (execution) => <StatusBadge execution={execution} /> },
  { heading: 'Credits', numeric: true, minor: true, cell: ({ credits_charged }) => number(credits_charged) },
  {
    heading: 'Started',
    numeric: true,
    minor: true,
    cell: (row) => <Time at={row.created_at} className="text-muted" />,
  },
];

export function OverviewTab({ workforce }: { workforce: Workforce }) {
  const { id, agents, leader_id, approval, secrets, sandbox_hosts, limits, created_at } = workforce;
  const showsRuns = useCan()(api.executions.list);
  return (
    <div className={`grid items-start gap-5 ${showsRuns ? 'lg:grid-cols-[minmax(0,1fr)_20rem]' : 'max-w-3xl'}`}>
      {showsRuns && (
        <div className="min-w-0 space-y-3">
          <RecentExecutions id={id} />
        </div>
      )}
      <div className="min-w-0 space-y-5">
        <Card title="Team" flush>
          <ul className="divide-y">
            {agents.map((agent) => (
              <li key={agent.id} className="flex items-center gap-2.5 px-4 py-2 text-sm">
                <Avatar name={agent.name} />
                <div className="min-w-0 flex-1">
                  <p className="truncate font-medium">{agent.name}</p>
                  <p className="truncate text-xs text-muted">{agent.model}</p>
                </div>
                {agent.id === leader_id && <Badge tone="accent">Leader</Badge>}
              </li>
            ))}
          </ul>
        </Card>
        <Card title="Details">
          <Facts
            facts={[
              ['Plans', approval === 'manual' ? 'Need approval' : 'Run at once'],
              ['Secrets', secrets.join(', ') || <None>None</None>],
              ['Sandbox hosts', sandbox_hosts.join(', ') || <None>No network</None>],
              ['Made', <Time at={created_at} />],
            ]}
          />
        </Card>
        <Card title="Limits of an execution">
          <Facts facts={limitFacts({ ...DEFAULT_LIMITS, ...limits })} />
        </Card>
      </div>
    </div>
  );
}

function RecentExecutions({ id }: { id: string }) {
  return (
    <Loaded query={useRead(api.executions.list, { workforce_id: id, per_page: RECENT })}>
      {({ items }) =>
        items.length === 0 ? (
          <Empty icon={Activity} title="It has not run yet">
            Give it an objective, put a task on its board, or let a trigger start it.
          </Empty>
        ) : (
          <Card
            title="Recent executions"
            aside={
              <Link to={`/executions?workforce=${id}`} className="link py-0.5">
                See all
              </Link>
            }
            flush
          >
            <Table label="Recent executions" columns={COLUMNS} rows={items} keyOf={(row) => row.id} />
          </Card>
        )
      }
    </Loaded>
  );
}
