import { api, type Execution, type Workforce } from '#lib/contracts';
import { Crown, Play } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { StatusBadge } from '../executions/status.badge.js';
import { Avatar } from '../ui/avatar.js';
import { LinkButton } from '../ui/button.js';
import { Labels, withoutLabel } from '../ui/labels.js';
import { OBJECTIVE_LENGTH } from './room.card.js';
import { teamOf } from './rooms.js';

/** A workforce with nothing under way, and how its last execution ended, if that was lately. */
export function IdleCard({ workforce, last }: { workforce: Workforce; last?: Execution }) {
  const { id, labels } = workforce;
  const name = withoutLabel(workforce.name, labels);
  const { leader, names } = teamOf(workforce);
  return (
    <li className="flex min-w-0 flex-col overflow-clip rounded-xl border bg-surface text-sm shadow-xs">
      <div className="flex min-h-11 items-center gap-2 pr-1.5 pl-4">
        <h3 className="min-w-0 truncate font-semibold">
          <Link to={`/workforces/${id}`} className="-outline-offset-2 hover:underline">
            {name}
          </Link>
        </h3>
        <Labels labels={labels} />
        {useCan()(api.executions.start, workforce) && (
          <LinkButton
            to={`/executions/new?workforce=${id}`}
            variant="quiet"
            icon={Play}
            title={`Give ${name} an objective`}
            className="ml-auto"
          />
        )}
      </div>
      <ul
        aria-label="Agents"
        className="flex flex-1 flex-wrap content-start gap-x-3 gap-y-1.5 px-4 pb-3 text-xs text-muted"
      >
        {names
          .toSorted((a, b) => Number(b === leader) - Number(a === leader))
          .map((agent) => (
            <li key={agent} className="flex min-w-0 items-center gap-1.5">
              <Avatar name={agent} />
              <span className="truncate">{agent}</span>
              {agent === leader && <Crown role="img" aria-label="Leader" className="size-3! text-warn" />}
            </li>
          ))}
      </ul>
      {last && (
        <Link
          to={`/executions/${last.id}`}
          className="flex items-center gap-2 border-t px-4 py-2 text-xs text-muted -outline-offset-2 hover:bg-canvas"
        >
          <StatusBadge execution={last} />
          <span className="truncate">{last.objective.slice(0, OBJECTIVE_LENGTH)}</span>
        </Link>
      )}
    </li>
  );
}
