import { api, type Execution } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useRead } from '../api/reads.js';
import { PHASE_NAMES } from '../timeline/phases.js';
import type { Timeline } from '../timeline/timeline.js';
import { SelectField, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { limitsIn } from '../workforces/limits.fields.js';
import { OwnLimits } from './own-limits.js';
import { useIdempotencyKey } from './use-idempotency-key.js';

/** By step: the start, each phase and each subtask. */
function milestonesOf({ entries }: Timeline): Map<string, string> {
  const milestones = new Map([['1', 'The start']]);
  for (const entry of entries.values()) {
    const step = String(entry.from);
    if (entry.kind === 'phase' && !milestones.has(step)) milestones.set(step, PHASE_NAMES[entry.phase]);
    if (entry.kind === 'step' && entry.step.type === 'subtask_started')
      milestones.set(step, `Subtask: ${entry.step.data.title}`);
  }
  return milestones;
}

interface RerunDialogProps {
  execution: Execution;
  timeline: Timeline;
  from: number;
  onClose(): void;
}

export default function RerunDialog({ execution, timeline, from, onClose }: RerunDialogProps) {
  const { id, workforce_id, agent_id } = execution;
  const navigate = useNavigate();
  const workforce = useRead(api.workforces.get, { id: workforce_id }, { enabled: !agent_id });
  const keyFor = useIdempotencyKey();
  const [step, setStep] = useState(String(from));
  const milestones = milestonesOf(timeline);
  function send(value: Values) {
    const guidance = value('guidance').trim() || undefined;
    const request = { id, from_seq: Number(step), guidance, limits: limitsIn(value) };
    return client.executions.rerun(request, keyFor(request));
  }
  const rerun = useWork(send, {
    also: [api.executions.list, api.accountLimits.get],
    done: 'Started a new execution.',
    inForm: true,
    onSuccess: (started) => navigate(`/executions/${started.id}`),
  });
  return (
    <FormDialog
      title="Run again"
      description="A new execution starts from a copy of the earlier steps, which cost nothing. Later tool calls are made anew, and files are not put back as they were."
      submit="Start"
      mutation={rerun}
      onSubmit={rerun.mutate}
      onClose={onClose}
    >
      <div className="grid grid-cols-[minmax(0,1fr)_7rem] gap-3">
        <SelectField
          name="milestone"
          label="From"
          value={milestones.has(step) ? step : ''}
          onChange={({ target }) => setStep(target.value)}
          options={[
            ...[...milestones].map(([value, label]) => ({ value, label })),
            { value: '', label: 'Another step' },
          ]}
        />
        <TextField
          name="from_seq"
          label="Step"
          type="number"
          min={1}
          max={Math.max(1, timeline.seq)}
          value={step}
          onChange={({ target }) => setStep(target.value)}
        />
      </div>
      <TextArea name="guidance" label="Guidance" optional hint="What the agents should do differently this time." />
      <OwnLimits workforce={workforce.data} />
    </FormDialog>
  );
}
