import { ApiError } from '#lib/client';
import type { FieldError } from '#lib/contracts';
import { createContext, type ReactNode, use, useEffect, useId, useRef, useState } from 'react';
import { capitalized } from './format.js';
import { ErrorNotice } from './notice.js';

interface FormState {
  errors: FieldError[];
  /** Says that a field is on the page, until what it returns is called. */
  enrol?(name: string): () => void;
}

const FormContext = createContext<FormState>({ errors: [] });

const isUnder = ({ field }: FieldError, name: string): boolean => field === name || field.startsWith(`${name}.`);

/** Reads a field's text by its name. */
export interface Values {
  (name: string): string;
  /** For checkboxes and files. */
  data: FormData;
}

export interface FormProps {
  mutation: { error: Error | null; isPending: boolean };
  onSubmit(value: Values): void;
  buttons: ReactNode;
  /** One field with its button beside it. */
  inline?: boolean;
  children?: ReactNode;
}

/** A failure that no `Field` inside shows is shown above the buttons. */
export function Form({ mutation: { error, isPending }, onSubmit, buttons, inline, children }: FormProps) {
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [error]);
  const errors = error instanceof ApiError ? error.fields : [];
  const [fields, setFields] = useState<{ name: string }[]>([]);
  const [enrol] = useState(() => (name: string) => {
    const field = { name };
    setFields((before) => [...before, field]);
    return () => setFields((before) => before.filter((each) => each !== field));
  });
  const isShownByFields = errors.length > 0 && errors.every((each) => fields.some(({ name }) => isUnder(each, name)));
  return (
    <form
      ref={form}
      className={inline ? 'grid grid-cols-[1fr_auto] items-start gap-2' : 'space-y-4'}
      onSubmit={(event) => {
        event.preventDefault();
        // A dialog's form may be rendered inside another.
        event.stopPropagation();
        const data = new FormData(event.currentTarget);
        if (!isPending) onSubmit(Object.assign((name: string) => (data.get(name) as string | null) ?? '', { data }));
      }}
    >
      <FormContext value={{ errors, enrol }}>{children}</FormContext>
      {error && !isShownByFields && (
        <div className="order-first col-span-full">
          <ErrorNotice error={error} />
        </div>
      )}
      <div className="flex flex-wrap justify-end gap-2">{buttons}</div>
    </form>
  );
}

interface ControlProps {
  id: string;
  name: string;
  className: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
}

/** What the API found wrong with the field of this name. Whoever asks must show it. */
export function useFieldError(name: string): string | undefined {
  const { errors, enrol } = use(FormContext);
  useEffect(() => enrol?.(name), [enrol, name]);
  const error = errors.find((each) => isUnder(each, name));
  return error && capitalized(error.message);
}

export interface FieldProps {
  /** The API's name for it. */
  name: string;
  label: string;
  labelHidden?: boolean;
  optional?: boolean;
  hint?: ReactNode;
  children(control: ControlProps): ReactNode;
}

/** A label, a control, and under them what the API found wrong with the field of this name. */
export function Field({ name, label, labelHidden, optional, hint, children }: FieldProps) {
  const id = useId();
  const error = useFieldError(name);
  return (
    <div className="min-w-0">
      <label htmlFor={id} className={labelHidden ? 'sr-only' : 'mb-1.5 block text-sm font-medium'}>
        {label} {optional && <span className="font-normal text-muted">(optional)</span>}
      </label>
      {children({ id, name, className: 'control', 'aria-invalid': Boolean(error), 'aria-describedby': `${id}-note` })}
      <p id={`${id}-note`} className={`mt-1.5 text-sm empty:hidden ${error ? 'text-bad' : 'text-muted'}`}>
        {error ?? hint}
      </p>
    </div>
  );
}
