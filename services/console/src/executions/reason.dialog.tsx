import type { Execution } from '#lib/contracts';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { useControl } from './use-control.js';

interface ReasonDialogProps {
  id: string;
  title: string;
  description: string;
  field: { name: string; label: string };
  confirm: string;
  act(text: string): Promise<Execution>;
  onClose(): void;
}

/** Confirms an action that a person may explain. */
export function ReasonDialog({ id, title, description, field, confirm, act, onClose }: ReasonDialogProps) {
  const control = useControl(id, act);
  return (
    <Dialog title={title} description={description} onClose={onClose}>
      <Form
        mutation={control}
        onSubmit={(value) => control.mutate(value(field.name), { onSuccess: onClose })}
        buttons={
          <>
            <Button onClick={onClose}>Go back</Button>
            <Button type="submit" variant="danger" busy={control.isPending}>
              {confirm}
            </Button>
          </>
        }
      >
        <Field {...field} optional>
          {(props) => <textarea {...props} rows={3} />}
        </Field>
      </Form>
    </Dialog>
  );
}
