import { api, type ModelKind, type Provider } from '#lib/contracts';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Field } from '../ui/form.js';
import { Failure } from '../ui/notice.js';

export interface ModelChoice {
  provider_id: string;
  model: string;
}

export const choiceText = (choice: ModelChoice | null | undefined): string =>
  choice ? `${choice.provider_id} ${choice.model}` : '';

/** What a `ModelField` holds. A model's id may have spaces, and a provider's has none. */
export function choiceIn(text: string): ModelChoice | undefined {
  const space = text.indexOf(' ');
  return space < 0 ? undefined : { provider_id: text.slice(0, space), model: text.slice(space + 1) };
}

export const useProviders = () => useAll(api.providers.list, {});

export const modelIn = (providers: Provider[] | undefined, choice: ModelChoice | undefined) =>
  providers?.find(({ id }) => id === choice?.provider_id)?.models.find(({ id }) => id === choice?.model);

export const providerOf = (providers: Provider[] | undefined, choice: ModelChoice | undefined) =>
  providers?.find(({ id }) => id === choice?.provider_id);

interface ModelFieldProps {
  name: string;
  label: string;
  kinds: readonly ModelKind[];
  value: ModelChoice | undefined;
  onChange(choice: ModelChoice | undefined): void;
  /** What choosing no model is called. Without it, one must be chosen. */
  none?: string;
  hint?: ReactNode;
  disabled?: boolean;
}

/** The first model of these kinds, and a real one before a rehearsal. */
export function firstModel(providers: Provider[] | undefined, kinds: readonly ModelKind[]): ModelChoice | undefined {
  return providers
    ?.toSorted((a, b) => Number(a.label === 'rehearsal') - Number(b.label === 'rehearsal'))
    .flatMap(({ id, models }) =>
      models.filter(({ kind }) => kinds.includes(kind)).map((model) => ({ provider_id: id, model: model.id })),
    )[0];
}

/** Every provider's models in one list. */
export function ModelField({ name, label, kinds, value, onChange, none, hint, disabled }: ModelFieldProps) {
  const can = useCan();
  const { data, error } = useProviders();
  const groups = (data ?? [])
    .map((provider) => ({ ...provider, models: provider.models.filter(({ kind }) => kinds.includes(kind)) }))
    .filter(({ models }) => models.length > 0);

  function note(): ReactNode {
    if (error) return <Failure error={error} />;
    if (!can(api.providers.list)) return 'Choosing a model needs the permission provider:read.';
    if (!data || groups.length > 0) return hint;
    return (
      <>
        No {kinds[0]} model is connected.{' '}
        {can(api.providers.create) && (
          <Link to="/models/new" className="link underline">
            Connect a provider
          </Link>
        )}
      </>
    );
  }
  return (
    <Field name={name} label={label} hint={note()}>
      {(control) => (
        <select
          {...control}
          required={!none}
          disabled={disabled}
          value={choiceText(value)}
          onChange={({ target }) => onChange(choiceIn(target.value))}
        >
          {(none ?? !value) && <option value="">{none ?? 'Choose a model'}</option>}
          {value && !modelIn(groups, value) && (
            <option value={choiceText(value)}>
              {value.model}
              {data && ' (not available)'}
            </option>
          )}
          {groups.map(({ id: provider_id, name: provider, models }) => (
            <optgroup key={provider_id} label={provider}>
              {models.map(({ id: model, kind }) => (
                <option key={model} value={choiceText({ provider_id, model })}>
                  {model}
                  {kind !== kinds[0] && ` (${kind})`}
                  {groups.length > 1 && ` · ${provider}`}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
      )}
    </Field>
  );
}
