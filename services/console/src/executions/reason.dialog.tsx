import { api } from '#lib/contracts';
import { useWork } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { TextArea } from '../ui/fields.js';
import { Form } from '../ui/form.js';

interface ReasonDialogProps {
  title: string;
  description: string;
  field: { name: string; label: string };
  submit: string;
  done: string;
  act(text: string): Promise<unknown>;
  onClose(): void;
}

/** Confirms an action that a person may explain. Its way out is not called "Cancel", which is one of those actions. */
export function ReasonDialog({ title, description, field, submit, done, act, onClose }: ReasonDialogProps) {
  const also = [api.executions.get, api.accountLimits.get];
  const work = useWork(act, { done, also, inForm: true, onSuccess: onClose });
  const buttons = (
    <>
      <Button onClick={onClose}>Go back</Button>
      <Button type="submit" variant="danger" busy={work.isPending}>
        {submit}
      </Button>
    </>
  );
  return (
    <Dialog {...{ title, description, onClose }}>
      <Form mutation={work} onSubmit={(value) => work.mutate(value(field.name))} buttons={buttons}>
        <TextArea {...field} optional />
      </Form>
    </Dialog>
  );
}
