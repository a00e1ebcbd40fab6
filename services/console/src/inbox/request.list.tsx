import { api, type Execution, type Requests } from '#lib/contracts';
import { Coins, Pause } from 'lucide-react';
import type { ReactNode } from 'react';
import { useCan } from '../api/permissions.js';
import { useEngaged } from '../kill-switch/use-engaged.js';
import { LinkButton } from '../ui/button.js';
import { CallApproval, CallOutcome, type OpenCall } from './call.request.js';
import { PlanRequest } from './plan.request.js';
import { type OpenQuestion, QuestionRequest } from './question.request.js';
import { Request } from './request.js';

type Shortage = NonNullable<Requests['short_of']>;

const SHORTAGES: Record<Shortage, string> = {
  balance: 'The balance does not cover the next model call. It goes on by itself once there are credits.',
  budget: 'A budget does not cover the next model call. It goes on by itself once the budget is raised or renews.',
  owed: 'The account owes credits. It goes on by itself once they are paid.',
};

interface RequestListProps {
  execution: Execution;
  questions: OpenQuestion[];
  calls: OpenCall[];
  shortOf: Shortage | null;
  /** The plan, and the buttons for a halted execution, where the page does not show them already. */
  plan?: ReactNode;
  controls?: ReactNode;
}

/** Why an execution is not moving, and what a person can do about it. */
export function RequestList({ execution, questions, calls, shortOf, plan, controls }: RequestListProps) {
  const { status, phase, waiting_for, error } = execution;
  const can = useCan();
  const isStopped = Boolean(useEngaged());
  return (
    <>
      {status === 'halted' && (
        <Request icon={Pause} title="The execution is halted">
          <div className="flex flex-wrap items-center justify-end gap-2">
            <p className="grow basis-64 wrap-anywhere text-muted">
              {error} Nothing runs until {isStopped && 'the kill switch is released and '}it is resumed.
            </p>
            {controls}
          </div>
        </Request>
      )}
      {waiting_for === 'credits' && (
        <Request icon={Coins} title="Waiting for credits">
          <div className="flex flex-wrap items-center justify-end gap-2">
            <p className="grow basis-64 text-muted">{SHORTAGES[shortOf ?? 'balance']}</p>
            {shortOf === 'budget'
              ? can(api.budgets.list) && <LinkButton to="/billing/budgets">Go to budgets</LinkButton>
              : can(api.billing.balance) && <LinkButton to="/billing">Go to billing</LinkButton>}
          </div>
        </Request>
      )}
      {phase === 'approval' && waiting_for === 'approval' && <PlanRequest execution={execution}>{plan}</PlanRequest>}
      {calls.map((call) => {
        const Asking = call.waiting_for === 'approval' ? CallApproval : CallOutcome;
        return <Asking key={call.tool_call_id} execution={execution} call={call} />;
      })}
      {questions.map((asked) => (
        <QuestionRequest key={asked.question_id} execution={execution} asked={asked} />
      ))}
    </>
  );
}
