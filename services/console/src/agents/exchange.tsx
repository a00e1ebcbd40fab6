import { api, type Execution, hasEnded } from '#lib/contracts';
import { Link } from 'react-router';
import { useRead } from '../api/reads.js';
import { Attention } from '../executions/attention.js';
import { StatusBadge } from '../executions/status.badge.js';
import { Busy } from '../timeline/entry.row.js';
import { Said } from '../timeline/said.js';
import { useTimeline } from '../timeline/use-timeline.js';
import { Avatar } from '../ui/avatar.js';
import { count } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';

/** One message to an agent and its reply, which are one execution. */
export function Exchange({ id }: { id: string }) {
  return (
    <Loaded query={useRead(api.executions.get, { id })}>
      {(execution) => (
        <div className="space-y-3 text-sm">
          <p className="ml-auto w-fit max-w-[85%] rounded-xl bg-sunken px-3 py-2 wrap-anywhere whitespace-pre-wrap">
            {execution.objective}
          </p>
          <div className="flex gap-2.5">
            <Avatar name={execution.workforce_name} />
            <div className="min-w-0 flex-1 space-y-2 pt-0.5">
              {!hasEnded(execution.status) && <UnderWay execution={execution} />}
              {execution.result !== null && <Said text={execution.result} whole />}
              {execution.status === 'failed' && <p className="text-bad">{execution.error}</p>}
              <p className="flex flex-wrap items-center gap-x-3 gap-y-1 text-xs text-muted">
                {execution.status !== 'completed' && <StatusBadge execution={execution} />}
                <span className="tabular-nums">{count(execution.credits_charged, 'credit')}</span>
                <Link to={`/executions/${id}`} className="link py-1">
                  Steps and receipt
                </Link>
              </p>
            </div>
          </div>
        </div>
      )}
    </Loaded>
  );
}

function UnderWay({ execution }: { execution: Execution }) {
  const { timeline, hasCaughtUp, error, retry } = useTimeline(execution.id, execution.last_seq);
  const latest = [...timeline.entries.values()].findLast(({ kind }) => kind === 'message' || kind === 'tool');
  const text = latest?.kind === 'message' ? latest.text : '';
  const isAtWork = execution.status === 'running' || execution.status === 'queued';
  return (
    <>
      {text && <Said text={text} whole />}
      {isAtWork && <Busy>{latest?.kind === 'tool' ? `Using ${latest.name}` : text ? 'Writing' : 'Thinking'}</Busy>}
      {error && <ErrorNotice error={error} retry={retry} />}
      {hasCaughtUp && <Attention execution={execution} progress={timeline} />}
    </>
  );
}
