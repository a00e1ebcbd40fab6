import { ApiError } from '#lib/client';
import { api, type Model, type ModelKind, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { useEffect } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { optionsOf } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Loading } from '../ui/states.js';
import { changeModels } from './catalogue.js';
import { CheckNotice } from './check.notice.js';
import { ModelPicker } from './model.picker.js';

/** The API names a model's field by the model's place in the list, which this form does not show. */
function byOwnFields(error: unknown): never {
  if (!(error instanceof ApiError) || error.fields.length === 0) throw error;
  const fields = error.fields.map((each) => ({ ...each, field: each.field.replace(/^models\.\d+\./, '') }));
  throw new ApiError(error.status, error.code, error.message, fields);
}

export function ModelDialog({ provider, model, onClose }: { provider: Provider; model: Model; onClose(): void }) {
  const save = useWork(
    (value: Values) => {
      const changed: Model = {
        id: model.id,
        kind: value('kind') as ModelKind,
        input_price: Number(value('input_price')),
        output_price: Number(value('output_price')),
        call_price: Number(value('call_price')),
        context_tokens: Number(value('context_tokens')),
        max_output_tokens: Number(value('max_output_tokens')),
      };
      return changeModels(provider.id, (models) => models.map((each) => (each.id === model.id ? changed : each))).catch(
        byOwnFields,
      );
    },
    { also: [api.providers.update], inForm: true, done: `Saved ${model.id}.`, onSuccess: onClose },
  );
  const price = (name: 'input_price' | 'output_price' | 'call_price') =>
    ({ name, type: 'number', min: 0, required: false, placeholder: 'Free', defaultValue: model[name] || '' }) as const;
  const size = (name: 'context_tokens' | 'max_output_tokens') =>
    ({ name, type: 'number', min: 1, defaultValue: model[name] }) as const;
  return (
    <FormDialog
      title={model.id}
      description={provider.shared && 'Every account pays these prices.'}
      submit="Save"
      mutation={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <FieldRow>
        <TextField {...price('input_price')} label="Input price" hint="Credits per million tokens." />
        <TextField {...price('output_price')} label="Output price" hint="Credits per million tokens." />
      </FieldRow>
      <FieldRow>
        <TextField {...price('call_price')} label="Price per call" hint="Credits, on top of its tokens." />
        <SelectField
          name="kind"
          label="Kind"
          options={optionsOf(PROVIDER_FACTS[provider.type].kinds)}
          defaultValue={model.kind}
        />
      </FieldRow>
      <FieldRow>
        <TextField {...size('context_tokens')} label="Context" hint="Tokens. Conversations are fitted to it." />
        <TextField {...size('max_output_tokens')} label="Longest reply" hint="Tokens, reasoning included." />
      </FieldRow>
    </FormDialog>
  );
}

export function AddModelsDialog({ provider, onClose }: { provider: Provider; onClose(): void }) {
  const { id } = provider;
  const { mutate, data: check, error } = useAct(api.providers.test, { inForm: true });
  useEffect(() => mutate({ id }), [mutate, id]);
  return (
    <Dialog title="Add models" onClose={onClose}>
      <ErrorNotice error={error} retry={() => mutate({ id })} />
      {check?.ok === false && <CheckNotice check={check} />}
      {check || error ? (
        <ModelPicker
          provider={provider}
          offers={check?.offers ?? []}
          leave={<Button onClick={onClose}>Cancel</Button>}
          onAdded={onClose}
        />
      ) : (
        <Loading />
      )}
    </Dialog>
  );
}
