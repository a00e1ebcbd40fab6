import { api, DEFAULT_LIMITS, type Execution, MAX_TASKS_BY_EXECUTION, type Workforce } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { FieldGroup, TextArea } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { AGENT_LIMITS, LimitFields, limitsIn } from '../workforces/limits.fields.js';

export function FillDialog({
  workforce: { id, limits },
  onStarted,
  onClose,
}: {
  workforce: Workforce;
  onStarted(execution: Execution): void;
  onClose(): void;
}) {
  const fill = useAct(api.board.fill, { inForm: true, also: [api.executions.start], onSuccess: onStarted });
  return (
    <FormDialog
      title="Fill the backlog"
      description={`The leader proposes up to ${MAX_TASKS_BY_EXECUTION} tasks towards a goal. They land in Open, and none runs until a person clears it.`}
      submit="Propose tasks"
      mutation={fill}
      onSubmit={(value) =>
        fill.mutate({
          id,
          goal: value('goal'),
          limits: limitsIn(value),
        })
      }
      onClose={onClose}
    >
      <TextArea name="goal" label="Goal" maxLength={10_000} placeholder="Get the handbook ready for the release." />
      <FieldGroup name="limits" label="Tighter limits (optional)">
        <LimitFields names={AGENT_LIMITS} otherwise={{ ...DEFAULT_LIMITS, ...limits }} />
      </FieldGroup>
    </FormDialog>
  );
}
