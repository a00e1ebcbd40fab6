import { api, type Execution } from '#lib/contracts';
import { CircleHelp } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { Said } from '../timeline/said.js';
import { Button } from '../ui/button.js';
import { TextArea } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { NotYours, Request } from './request.js';

export interface OpenQuestion {
  question_id: string;
  question: string;
  agent: string | null;
}

export function QuestionRequest({ execution, asked }: { execution: Execution; asked: OpenQuestion }) {
  const { question_id, question, agent } = asked;
  const reply = useAct(api.executions.answer, { done: 'Sent your answer.', inForm: true });
  return (
    <Request icon={CircleHelp} title={`${agent ?? 'An agent'} has a question`}>
      <Said text={question} whole />
      {useCan()(api.executions.answer, execution) ? (
        <Form
          mutation={reply}
          onSubmit={(value) => reply.mutate({ id: execution.id, question_id, answer: value('answer') })}
          buttons={
            <Button type="submit" variant="primary" busy={reply.isPending}>
              Answer
            </Button>
          }
        >
          <TextArea name="answer" label="Your answer" labelHidden rows={2} placeholder="Your answer" />
        </Form>
      ) : (
        <NotYours />
      )}
    </Request>
  );
}
