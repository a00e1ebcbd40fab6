import { useEffect, useRef } from 'react';
import { Form, type FormProps } from 'retinue/console';

/** A long form, whose buttons stay in view. They are on the left, where no toast covers them. */
export function EditorForm(props: FormProps) {
  const frame = useRef<HTMLDivElement>(null);
  const { error } = props.mutation;
  // A failure that is about no field is shown at the form's end, which may be far below.
  useEffect(() => {
    if (error) frame.current?.querySelector('[aria-invalid=true], [role=alert]')?.scrollIntoView({ block: 'center' });
  }, [error]);
  return (
    <div
      ref={frame}
      className="*:*:last:sticky *:*:last:bottom-0 *:*:last:justify-start *:*:last:border-t *:*:last:bg-canvas *:*:last:py-3"
    >
      <Form {...props} />
    </div>
  );
}
