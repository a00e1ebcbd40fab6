import { api, type Execution, type StepData, type ToolOutcome, type WaitingCall } from '#lib/contracts';
import { Check, TriangleAlert, Wrench } from 'lucide-react';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { OUTCOMES } from '../timeline/outcomes.js';
import { Button } from '../ui/button.js';
import { capitalized } from '../ui/format.js';
import { NotYours, Request } from './request.js';

type Effect = StepData<'tool_approval_asked'>['effect'];
export type OpenCall = Omit<WaitingCall, 'agent'> & { agent: string | null; effect?: Effect };

interface CallProps {
  execution: Execution;
  call: OpenCall;
}

const EFFECTS: Record<Effect, string> = {
  'read-only': 'It only reads.',
  idempotent: 'It changes something.',
  unrepeatable: 'It changes something, and is not safe to repeat.',
};

const CHOICES = Object.keys(OUTCOMES) as ToolOutcome[];

/** Marks that hide or reorder text are spelled out, so that what a person reads is what will run. */
const exactly = (json: string): string =>
  json.replace(/\p{Cf}/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);

function Arguments({ json }: { json: string }) {
  return (
    <pre
      role="group"
      tabIndex={0}
      aria-label="Arguments"
      className="max-h-80 overflow-auto rounded-lg border bg-canvas p-3 text-xs leading-5 break-all whitespace-pre-wrap"
    >
      {exactly(json) || '{}'}
    </pre>
  );
}

function Note({ label, value, onChange }: { label: string; value: string; onChange(value: string): void }) {
  return (
    <input
      className="control w-auto grow basis-56 sm:min-h-8 sm:py-1 sm:text-sm"
      aria-label={label}
      placeholder={`${label} (optional)`}
      maxLength={2000}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}

export function CallApproval({ execution, call }: CallProps) {
  const [reason, setReason] = useState('');
  const asked = { id: execution.id, tool_call_id: call.tool_call_id };
  const approve = useAct(api.executions.approve, { done: 'Approved the call.' });
  const reject = useAct(api.executions.reject, { done: 'Rejected the call.' });
  return (
    <Request icon={Wrench} title={`${call.agent ?? 'An agent'} wants to use ${call.name}`}>
      <p className="text-muted">{call.effect && EFFECTS[call.effect]} An approval is for this one call.</p>
      <Arguments json={call.arguments} />
      {useCan()(api.executions.approve, execution) ? (
        <div className="flex flex-wrap items-center justify-end gap-2">
          <Note label="Reason" value={reason} onChange={setReason} />
          <Button
            busy={reject.isPending}
            disabled={approve.isPending}
            onClick={() => reject.mutate({ ...asked, feedback: reason })}
          >
            Reject the call
          </Button>
          <Button
            variant="primary"
            icon={Check}
            busy={approve.isPending}
            disabled={reject.isPending}
            onClick={() => approve.mutate({ ...asked, reason })}
          >
            Approve the call
          </Button>
        </div>
      ) : (
        <NotYours />
      )}
    </Request>
  );
}

export function CallOutcome({ execution, call }: CallProps) {
  const [note, setNote] = useState('');
  const say = useAct(api.executions.answer, { done: 'Recorded what became of the call.' });
  const asked = { id: execution.id, question_id: call.tool_call_id, answer: note.trim() || undefined };
  return (
    <Request icon={TriangleAlert} title={`A call of ${call.name} was interrupted`}>
      <p className="text-muted">
        {call.agent ?? 'An agent'} made it, and it is not safe to repeat. It may or may not have taken effect: check,
        and say what became of it.
      </p>
      <Arguments json={call.arguments} />
      {useCan()(api.executions.answer, execution) ? (
        <div className="flex flex-wrap items-center justify-end gap-2">
          <Note label="Note" value={note} onChange={setNote} />
          {CHOICES.map((outcome) => (
            <Button key={outcome} disabled={say.isPending} onClick={() => say.mutate({ ...asked, outcome })}>
              {capitalized(OUTCOMES[outcome])}
            </Button>
          ))}
        </div>
      ) : (
        <NotYours />
      )}
    </Request>
  );
}
