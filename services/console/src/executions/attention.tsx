import { type Execution, hasEnded } from '#lib/contracts';
import { CircleAlert } from 'lucide-react';
import type { OpenCall } from '../inbox/call.request.js';
import { RequestList } from '../inbox/request.list.js';
import type { Progress } from '../timeline/progress.js';
import { Notice } from '../ui/notice.js';

/** What the inbox would show of this execution, but taken from its steps as they come. */
export function Attention({ execution, progress }: { execution: Execution; progress: Progress }) {
  const { questions, askedCalls, shortage } = progress;
  if (execution.status === 'failed') {
    return (
      <Notice tone="bad" icon={CircleAlert} title="The execution failed.">
        {execution.error}
      </Notice>
    );
  }
  if (hasEnded(execution.status)) return null;
  const calls = [
    ...askedCalls.map((call): OpenCall => ({ ...call, waiting_for: 'approval' })),
    ...questions.flatMap(({ question_id, agent, call }): OpenCall[] =>
      call ? [{ ...call, agent, tool_call_id: question_id, waiting_for: 'tool_outcome' }] : [],
    ),
  ];
  return (
    <div className="divide-y rounded-xl border border-accent/50 bg-surface ring-3 ring-accent-soft empty:hidden">
      <RequestList
        execution={execution}
        questions={questions.filter(({ call }) => !call)}
        calls={calls}
        shortOf={shortage?.budget_id ? 'budget' : shortage?.owed ? 'owed' : 'balance'}
      />
    </div>
  );
}
