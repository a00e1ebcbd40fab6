import type { ReactNode } from 'react';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { Form, type FormProps } from './form.js';

interface FormDialogProps extends Pick<FormProps, 'mutation' | 'onSubmit' | 'children'> {
  title: string;
  description?: ReactNode;
  /** The verb on the button. */
  submit: string;
  /** For what destroys something or cuts someone off. */
  danger?: boolean;
  wide?: boolean;
  onClose(): void;
}

/** A form in a dialog. Without fields it is a confirmation. */
export function FormDialog({ title, description, submit, danger, wide, onClose, ...form }: FormDialogProps) {
  // The answer may be a credential that is shown only once, so the dialog waits for it.
  const isHeld = form.mutation.isPending;
  const buttons = (
    <>
      <Button onClick={onClose} disabled={isHeld}>
        Cancel
      </Button>
      <Button type="submit" variant={danger ? 'danger' : 'primary'} busy={isHeld}>
        {submit}
      </Button>
    </>
  );
  return (
    <Dialog {...{ title, description, wide, isHeld, onClose }}>
      <Form {...form} buttons={buttons} />
    </Dialog>
  );
}
