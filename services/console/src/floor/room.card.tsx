import type { Execution } from '#lib/contracts';
import { ChevronRight, WifiOff } from 'lucide-react';
import { useId, useState } from 'react';
import { Link } from 'react-router';
import { StatusBadge } from '../executions/status.badge.js';
import { PHASE_NAMES } from '../timeline/phases.js';
import { Badge } from '../ui/badge.js';
import { count } from '../ui/format.js';
import { Labels, withoutLabel } from '../ui/labels.js';
import { ErrorNotice } from '../ui/notice.js';
import { type Room, teamOf } from './rooms.js';
import { Roster } from './roster.js';
import { current, isOver, roomOf } from './seats.js';
import { Stage } from './stage.js';
import { useScenes } from './use-scenes.js';

const LISTED = 3;
export const OBJECTIVE_LENGTH = 200;

function ExecutionLink({ execution }: { execution: Execution }) {
  return (
    <Link
      to={`/executions/${execution.id}`}
      className="flex items-center gap-3 px-4 py-2 text-sm -outline-offset-2 hover:bg-canvas"
    >
      <StatusBadge execution={execution} />
      <span className="min-w-0 flex-1 truncate">
        {execution.objective.trim().slice(0, OBJECTIVE_LENGTH).split('\n')[0]}
      </span>
      {!isOver(execution) && <span className="text-xs text-muted max-sm:hidden">{PHASE_NAMES[execution.phase]}</span>}
      <ChevronRight className="text-muted" />
    </Link>
  );
}

/** A workforce at work. `followed` has the executions that have a place on the socket. */
export function RoomCard({ room, followed }: { room: Room; followed: ReadonlySet<string> }) {
  const id = useId();
  const [isAllListed, setAllListed] = useState(false);
  const { workforce } = room;
  const live = room.executions.filter((each) => followed.has(each.id));
  const { watches, retry } = useScenes(live);
  const executions = room.executions.map((each) => current(each, watches.get(each.id)?.scene));
  const watched = executions.flatMap((execution) => {
    const watch = watches.get(execution.id);
    return watch ? [{ execution, ...watch }] : [];
  });
  const { seats, lines } = roomOf(teamOf(workforce), watched);
  const { labels, workforce_name } = room.executions[0];
  const name = withoutLabel(workforce?.name ?? workforce_name, labels);
  const error = watched.find((each) => each.error)?.error;
  const unfollowed = executions.length - live.length;
  return (
    <section
      aria-labelledby={id}
      className="@container flex min-w-0 flex-col overflow-clip rounded-xl border bg-surface shadow-xs"
    >
      <div className="flex min-h-11 flex-wrap items-center gap-x-2 gap-y-1 border-b px-4 py-1.5">
        <h2 id={id} className="min-w-0 truncate font-semibold">
          {workforce ? (
            <Link to={`/workforces/${room.id}`} className="-outline-offset-2 hover:underline">
              {name}
            </Link>
          ) : (
            name
          )}
        </h2>
        <Labels labels={labels} />
        {watched.some(({ isReconnecting }) => isReconnecting) && (
          <Badge tone="warn" icon={WifiOff}>
            Reconnecting
          </Badge>
        )}
        <span className="ml-auto text-xs text-muted">
          {unfollowed > 0 ? `${count(unfollowed, 'execution')} not shown live` : count(seats.length, 'agent')}
        </span>
      </div>
      {error && (
        <div className="border-b p-3">
          <ErrorNotice error={error} retry={retry} />
        </div>
      )}
      {live.length > 0 && (
        <div className="grid flex-1 grid-cols-1 content-start border-b @2xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)] @2xl:content-stretch">
          <div className="flex items-center border-b bg-canvas px-2 py-3 @2xl:border-r @2xl:border-b-0">
            <Stage seats={seats} lines={lines} />
          </div>
          <Roster seats={seats} />
        </div>
      )}
      <ul aria-label="Executions" className="divide-y">
        {executions.slice(0, isAllListed ? undefined : LISTED).map((execution) => (
          <li key={execution.id}>
            <ExecutionLink execution={execution} />
          </li>
        ))}
      </ul>
      {executions.length > LISTED && (
        <button
          type="button"
          aria-expanded={isAllListed}
          onClick={() => setAllListed(!isAllListed)}
          className="border-t px-4 py-2 text-left text-xs font-medium text-muted -outline-offset-2 hover:bg-canvas"
        >
          {isAllListed ? 'Show fewer' : `Show ${executions.length - LISTED} more`}
        </button>
      )}
    </section>
  );
}
