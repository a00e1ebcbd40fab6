import { Form, type FormProps } from 'retinue/console';

/** A long form, whose buttons stay in view. They are on the left, where no toast covers them. */
export function EditorForm(props: FormProps) {
  return (
    <div className="*:*:last:sticky *:*:last:bottom-0 *:*:last:justify-start *:*:last:border-t *:*:last:bg-canvas *:*:last:py-3">
      <Form {...props} />
    </div>
  );
}
