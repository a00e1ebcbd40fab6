import { api, type Execution, MAX_TASKS_BY_EXECUTION } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { FieldRow, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { numberIn } from '../ui/values.js';

const LIMITS = { max_credits: 'Most credits', max_rounds: 'Most rounds' };

export function FillDialog({
  id,
  onStarted,
  onClose,
}: {
  id: string;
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
          limits: Object.fromEntries(Object.keys(LIMITS).map((name) => [name, numberIn(value(`limits.${name}`))])),
        })
      }
      onClose={onClose}
    >
      <TextArea name="goal" label="Goal" maxLength={10_000} placeholder="Get the handbook ready for the release." />
      <FieldRow>
        {Object.entries(LIMITS).map(([name, label]) => (
          <TextField key={name} name={`limits.${name}`} label={label} type="number" min={1} optional />
        ))}
      </FieldRow>
    </FormDialog>
  );
}
