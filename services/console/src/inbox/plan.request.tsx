import { api, type Execution } from '#lib/contracts';
import { Check, ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { ReasonDialog } from '../executions/reason.dialog.js';
import { Button } from '../ui/button.js';
import { useDialog } from '../ui/use-dialog.js';
import { NotYours, Request } from './request.js';

/** `children` is the plan, where the page does not show it already. */
export function PlanRequest({ execution, children }: { execution: Execution; children?: ReactNode }) {
  const { id } = execution;
  const dialog = useDialog();
  const approve = useAct(api.executions.approve, { done: 'Approved the plan.' });
  const reject = () =>
    dialog.open(
      <ReasonDialog
        title="Reject the plan"
        description="The leader reads your feedback, and plans again."
        field={{ name: 'feedback', label: 'Feedback' }}
        submit="Reject the plan"
        done="Rejected the plan."
        act={(feedback) => client.executions.reject({ id, feedback })}
        onClose={dialog.close}
      />,
    );
  return (
    <Request icon={ListChecks} title="The plan needs approval">
      {children}
      {useCan()(api.executions.approve, execution) ? (
        <div className="flex flex-wrap items-center justify-end gap-2">
          <p className="grow basis-64 text-muted">No subtask starts until a person has approved it.</p>
          <Button onClick={reject}>Reject</Button>
          <Button variant="primary" icon={Check} busy={approve.isPending} onClick={() => approve.mutate({ id })}>
            Approve
          </Button>
        </div>
      ) : (
        <NotYours />
      )}
      {dialog.shown}
    </Request>
  );
}
