import { type ComponentProps, type ReactNode, useId } from 'react';
import { Field, type FieldProps, useFieldError } from './form.js';

type Labelled<Tag extends 'input' | 'textarea' | 'select'> = Omit<FieldProps, 'children'> &
  Omit<ComponentProps<Tag>, 'name' | 'className'>;

export interface Option {
  value: string;
  label: string;
}

/** The browser asks for a value unless it is `optional`. Any `type` of input will do. */
export function TextField({ name, label, labelHidden, optional, hint, mono, ...input }: Labelled<'input'> & Mono) {
  return (
    <Field {...{ name, label, labelHidden, optional, hint }}>
      {(control) => <input required={!optional} autoComplete="off" {...control} {...monospace(mono)} {...input} />}
    </Field>
  );
}

export function TextArea({ name, label, labelHidden, optional, hint, mono, ...input }: Labelled<'textarea'> & Mono) {
  return (
    <Field {...{ name, label, labelHidden, optional, hint }}>
      {(control) => <textarea required={!optional} rows={3} {...control} {...monospace(mono)} {...input} />}
    </Field>
  );
}

interface Mono {
  /** For code, keys and addresses. */
  mono?: boolean;
}

const monospace = (mono?: boolean) =>
  mono && { className: 'control font-mono sm:text-sm', spellCheck: false, autoCapitalize: 'off' };

export function SelectField(props: Labelled<'select'> & { options: readonly Option[] }) {
  const { name, label, labelHidden, optional, hint, options, ...select } = props;
  return (
    <Field {...{ name, label, labelHidden, optional, hint }}>
      {(control) => (
        <select {...control} {...select}>
          <Options options={options} />
        </select>
      )}
    </Field>
  );
}

export function Options({ options }: { options: readonly Option[] }) {
  return options.map(({ value, label }) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
}

/** Read it with `value.data.has(name)`, or several of one name with `value.data.getAll(name)`. */
export function Checkbox({ label, hint, ...input }: { label: ReactNode; hint?: ReactNode } & ComponentProps<'input'>) {
  const id = useId();
  return (
    <div className="flex gap-2.5 py-0.5 text-sm">
      <input type="checkbox" id={id} aria-describedby={`${id}-note`} className="mt-0.5 size-4 shrink-0" {...input} />
      <div className="min-w-0 wrap-anywhere">
        <label htmlFor={id} className="block font-medium">
          {label}
        </label>
        <p id={`${id}-note`} className="text-muted empty:hidden">
          {hint}
        </p>
      </div>
    </div>
  );
}

/** Several controls that make one of the API's fields, with its error under them. */
export function FieldGroup(props: { name: string; label: string; hint?: ReactNode; children: ReactNode }) {
  const error = useFieldError(props.name);
  return (
    <fieldset className="min-w-0 space-y-1.5">
      <legend className="text-sm font-medium">{props.label}</legend>
      {props.children}
      <p role={error && 'alert'} className={`text-sm empty:hidden ${error ? 'text-bad' : 'text-muted'}`}>
        {error ?? props.hint}
      </p>
    </fieldset>
  );
}

/** Fields side by side, where there is room. */
export function FieldRow({ children }: { children: ReactNode }) {
  return <div className="grid auto-cols-fr gap-4 sm:grid-flow-col">{children}</div>;
}
