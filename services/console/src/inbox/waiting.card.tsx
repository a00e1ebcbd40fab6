import { api, type Execution, type WorkPlan } from '#lib/contracts';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { client } from '../api/client.js';
import { Controls } from '../executions/controls.js';
import { titleOf } from '../executions/title.js';
import { PlanList } from '../plan/plan.list.js';
import { ErrorNotice } from '../ui/notice.js';
import { Item } from './item.js';
import { RequestList } from './request.list.js';

const NOTHING = { plan: null, questions: [], short_of: null };

async function requestsOf({ id, status, open_requests }: Execution) {
  const asked = status === 'waiting' || open_requests > 0 ? await client.executions.requests({ id }) : NOTHING;
  const { calls } = open_requests > asked.questions.length ? await client.tools.waiting({ id }) : { calls: [] };
  return { ...asked, calls };
}

export function WaitingCard({ execution }: { execution: Execution }) {
  const { id, last_seq, updated_at, labels, phase, waiting_for } = execution;
  // Its key is outside the group, so it is read again when this execution changes, and not whenever any does.
  const { data, error, refetch, isPlaceholderData } = useQuery({
    queryKey: [api.executions.requests.id, id, last_seq],
    queryFn: () => requestsOf(execution),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });
  // Nobody is offered to approve a plan that they cannot see, or by the sight of an earlier one.
  const isReady = data && !(phase === 'approval' && waiting_for === 'approval' && (isPlaceholderData || !data.plan));
  return (
    <Item
      title={titleOf(execution)}
      to={`/executions/${id}`}
      workforce={{ name: execution.workforce_name, labels }}
      at={updated_at}
    >
      {error && (
        <div className="p-4">
          <ErrorNotice error={error} retry={refetch} />
        </div>
      )}
      {isReady ? (
        <RequestList
          execution={execution}
          questions={data.questions}
          calls={data.calls}
          shortOf={data.short_of}
          plan={data.plan && <Proposal plan={data.plan} />}
          controls={<Controls execution={execution} />}
        />
      ) : (
        !error && (
          <p role="status" className="animate-pulse p-4 text-sm text-muted">
            <span>Loading</span>
          </p>
        )
      )}
    </Item>
  );
}

function Proposal({ plan: { strategy, subtasks } }: { plan: WorkPlan }) {
  return (
    <>
      {strategy && <p className="wrap-anywhere">{strategy}</p>}
      <div role="group" aria-label="Plan" tabIndex={0} className="max-h-96 overflow-y-auto rounded-lg border">
        <PlanList subtasks={subtasks.map((subtask) => ({ ...subtask, state: 'pending' }))} />
      </div>
    </>
  );
}
