import { X } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { count, number } from '../ui/format.js';
import { Busy, type RowPowers } from './entry.row.js';
import { agentsOf, type Kind, KINDS, rowsOf } from './rows.js';
import type { Timeline } from './timeline.js';
import { TimelinePane } from './timeline.pane.js';

const KIND_OPTIONS = Object.entries(KINDS).map(([value, { label }]) => ({ value, label }));

interface TimelineViewProps extends RowPowers {
  timeline: Timeline;
  isLive: boolean;
  /** How many steps there are, until they have all been read. */
  toRead?: number;
  /** What stands under it. */
  children?: ReactNode;
}

export function TimelineView({ timeline, isLive, toRead, children, ...powers }: TimelineViewProps) {
  const { entries, plan, seq } = timeline;
  const [q] = useParam('q');
  const [agent] = useParam('agent');
  const [kind] = useParam('kind', Object.keys(KINDS) as Kind[]);
  const [subtaskId, setSubtask] = useParam('subtask');
  const subtask = plan?.subtasks.find(({ id }) => id === subtaskId);
  const rows = useMemo(() => rowsOf(entries, { agent, kind, subtask, q }), [entries, agent, kind, subtask, q]);
  const agents = useMemo(() => agentsOf(entries), [entries]);
  return (
    <Card flush>
      <div className="border-b p-3">
        <Filters>
          <SearchFilter label="Search the timeline" />
          <SelectFilter
            param="agent"
            label="Agent"
            any="All agents"
            options={agents.map((name) => ({ value: name, label: name }))}
          />
          <SelectFilter param="kind" label="Kind" any="Everything" options={KIND_OPTIONS} />
          {subtask && (
            <Button icon={X} title="Show every subtask" onClick={() => setSubtask(undefined)} className="max-w-56">
              <span className="truncate">{subtask.title}</span>
            </Button>
          )}
          <span className={`ml-auto pr-1 text-xs text-muted tabular-nums ${toRead ? '' : 'max-sm:hidden'}`}>
            {toRead ? `Reading ${number(seq)} of ${number(toRead)}` : count(seq, 'step')}
          </span>
        </Filters>
      </div>
      {rows.length > 0 ? (
        <TimelinePane key={[agent, kind, subtaskId, q].join()} rows={rows} startsAtEnd={isLive} {...powers} />
      ) : (
        <div className="flex min-h-32 flex-col items-center justify-center gap-3 p-4 text-sm text-muted">
          {entries.size === 0 || toRead ? (
            <Busy>{toRead ? 'Reading the steps' : 'Waiting for the first step'}</Busy>
          ) : (
            <>
              No step matches these filters.
              <LinkButton to="?tab=timeline" replace preventScrollReset className="text-ink">
                Show all steps
              </LinkButton>
            </>
          )}
        </div>
      )}
      {children}
    </Card>
  );
}
