import { api, type Execution } from '#lib/contracts';
import { Check, CircleAlert, Coins, Pause } from 'lucide-react';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import type { AskedCall, Question } from '../timeline/timeline.js';
import { Button } from '../ui/button.js';
import { Field, Form } from '../ui/form.js';
import { Markdown } from '../ui/markdown.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { ReasonDialog } from './reason.dialog.js';
import { Request } from './request.js';
import { CallApproval, CallOutcome } from './tool-requests.js';
import { useControl } from './use-control.js';

/** Why the execution is not moving, and what a person can do about it. */
export function Attention({
  execution,
  questions,
  calls,
}: {
  execution: Execution;
  questions: Question[];
  calls: AskedCall[];
}) {
  const { status, phase, waiting_for, error } = execution;
  return (
    <>
      {status === 'failed' && (
        <Notice tone="bad" icon={CircleAlert} title="The execution failed.">
          {error}
        </Notice>
      )}
      {status === 'halted' && (
        <Notice tone="neutral" icon={Pause} title="Halted.">
          {error ?? 'Nothing runs until it is resumed.'}
        </Notice>
      )}
      {waiting_for === 'credits' && (
        <Notice tone="info" icon={Coins} title="Waiting for credits.">
          The balance or a budget does not cover the next model call. The execution goes on by itself once it does.
        </Notice>
      )}
      {phase === 'approval' && waiting_for === 'approval' && <Approval execution={execution} />}
      {calls.map((call) => (
        <CallApproval key={call.tool_call_id} execution={execution} call={call} />
      ))}
      {questions.map((question) => {
        const Asking = question.waiting_for === 'tool_outcome' ? CallOutcome : Answer;
        return <Asking key={question.question_id} execution={execution} question={question} />;
      })}
    </>
  );
}

function Approval({ execution }: { execution: Execution }) {
  const { id } = execution;
  const can = useCan();
  const [isRejecting, setRejecting] = useState(false);
  const approve = useControl(id, () => client.executions.approve({ id }));
  return (
    <Request title="The plan needs approval">
      <div className="flex flex-wrap items-center justify-between gap-3">
        <p className="text-muted">No subtask starts until a person has approved it.</p>
        <div className="flex gap-2">
          {can(api.executions.reject, execution) && <Button onClick={() => setRejecting(true)}>Reject</Button>}
          {can(api.executions.approve, execution) && (
            <Button variant="primary" icon={Check} busy={approve.isPending} onClick={() => approve.mutate()}>
              Approve
            </Button>
          )}
        </div>
      </div>
      <ErrorNotice error={approve.error} />
      {isRejecting && (
        <ReasonDialog
          id={id}
          title="Reject the plan"
          description="The leader reads your feedback, and plans again."
          field={{ name: 'feedback', label: 'Feedback' }}
          confirm="Reject the plan"
          act={(feedback) => client.executions.reject({ id, feedback })}
          onClose={() => setRejecting(false)}
        />
      )}
    </Request>
  );
}

function Answer({
  execution,
  question: { question_id, question, agent },
}: {
  execution: Execution;
  question: Question;
}) {
  const { id } = execution;
  const reply = useControl(id, (answer: string) => client.executions.answer({ id, question_id, answer }));
  return (
    <Request title={`${agent ?? 'An agent'} has a question`}>
      <Markdown text={question} />
      {useCan()(api.executions.answer, execution) && (
        <Form
          mutation={reply}
          onSubmit={(value) => reply.mutate(value('answer'))}
          buttons={
            <Button type="submit" variant="primary" busy={reply.isPending}>
              Answer
            </Button>
          }
        >
          <Field name="answer" label="Your answer" labelHidden>
            {(control) => <textarea {...control} required rows={2} placeholder="Your answer" />}
          </Field>
        </Form>
      )}
    </Request>
  );
}
