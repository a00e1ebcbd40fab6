import { type Model, type ModelKind, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { Plus, X } from 'lucide-react';
import { useState } from 'react';
import { client } from '../api/client.js';
import { refresh } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { Field, Form } from '../ui/form.js';
import { number } from '../ui/format.js';

const OFFERS_SHOWN = 12;

const NUMBERS = [
  { name: 'input_price', label: 'Input price', placeholder: 'Free', min: 0 },
  { name: 'output_price', label: 'Output price', placeholder: 'Free', min: 0 },
  { name: 'call_price', label: 'Price per call', placeholder: 'Free', min: 0 },
  { name: 'context_tokens', label: 'Context tokens', placeholder: 'Default', min: 1 },
  { name: 'max_output_tokens', label: 'Reply tokens', placeholder: 'Default', min: 1 },
] as const;

type Chosen = Partial<Model> & { id: string };

interface ModelsFormProps {
  provider: Provider;
  /** The ids that the provider lists. */
  offered: string[];
  onSaved(provider: Provider): void;
}

export function ModelsForm({ provider, offered, onSaved }: ModelsFormProps) {
  const [chosen, setChosen] = useState<Chosen[]>(() =>
    provider.models.length === 0 && offered.length === 1 ? offered.map((id) => ({ id })) : provider.models,
  );
  const save = useMutation({
    mutationFn: (value: (name: string) => string) => {
      const models = chosen.map(({ id }, index) => {
        const given = NUMBERS.map(({ name }) => [name, value(`models.${index}.${name}`)] as const).filter(
          ([, text]) => text,
        );
        const kind = value(`models.${index}.kind`) as ModelKind;
        return { id, kind, ...Object.fromEntries(given.map(([name, text]) => [name, Number(text)])) };
      });
      return client.providers.update({ id: provider.id, models });
    },
    onSuccess: (saved) => {
      refresh(['providers']);
      onSaved(saved);
    },
  });
  const change = (models: Chosen[]) => {
    // Errors name a model by its place in the list, which is about to shift.
    save.reset();
    setChosen(models);
  };
  return (
    <Form
      mutation={save}
      onSubmit={save.mutate}
      buttons={
        <Button
          type="submit"
          variant="primary"
          busy={save.isPending}
          disabled={chosen.length + provider.models.length === 0}
        >
          Save models
        </Button>
      }
    >
      <ModelPicker offered={offered} taken={chosen.map(({ id }) => id)} onPick={(id) => change([...chosen, { id }])} />
      {chosen.map((model, index) => (
        <div key={model.id} role="group" aria-label={model.id} className="rounded-lg border px-3 pt-1.5 pb-3">
          <div className="mb-1 flex items-center justify-between gap-2">
            <code className="min-w-0 text-sm font-semibold">{model.id}</code>
            <Button
              variant="quiet"
              icon={X}
              title={`Remove ${model.id}`}
              className="-mr-1.5"
              onClick={() => change(chosen.filter((each) => each !== model))}
            />
          </div>
          <div className="grid grid-cols-2 gap-3 sm:grid-cols-3">
            <Field name={`models.${index}.kind`} label="Kind">
              {(control) => (
                <select {...control} defaultValue={model.kind}>
                  {PROVIDER_FACTS[provider.type].kinds.map((kind) => (
                    <option key={kind}>{kind}</option>
                  ))}
                </select>
              )}
            </Field>
            {NUMBERS.map(({ name, label, ...limits }) => (
              <Field key={name} name={`models.${index}.${name}`} label={label}>
                {(control) => <input {...control} {...limits} type="number" defaultValue={model[name] || ''} />}
              </Field>
            ))}
          </div>
        </div>
      ))}
      {chosen.length > 0 && (
        <p className="text-sm text-muted">
          Prices are optional, in credits per million tokens or per call. A model without one costs nothing.
        </p>
      )}
    </Form>
  );
}

function ModelPicker({ offered, taken, onPick }: { offered: string[]; taken: string[]; onPick(id: string): void }) {
  const [text, setText] = useState('');
  const typed = text.trim();
  const matches = offered.filter((id) => id.toLowerCase().includes(typed.toLowerCase()));
  // Not every provider lists all that it serves, so what was typed is on offer too.
  const choices = [...new Set([...matches, typed])].filter((id) => id && !taken.includes(id));
  const shown = choices.filter((id, index) => index < OFFERS_SHOWN || id === typed);
  const pick = (id: string | undefined) => {
    if (id) onPick(id);
    setText('');
  };
  return (
    <div>
      <Field name="search" label="Add a model">
        {(control) => (
          <input
            {...control}
            value={text}
            autoComplete="off"
            spellCheck={false}
            placeholder={offered.length > 0 ? 'Search, or type a model id' : 'Type a model id'}
            onChange={(event) => setText(event.target.value)}
            onKeyDown={(event) => {
              if (event.key !== 'Enter' || !typed) return;
              event.preventDefault();
              pick(offered.includes(typed) ? choices.find((id) => id === typed) : choices[0]);
            }}
          />
        )}
      </Field>
      <div className="mt-2.5 flex flex-wrap items-center gap-2 empty:hidden">
        {shown.map((id) => (
          <Button key={id} icon={Plus} aria-label={`Add ${id}`} className="max-w-full" onClick={() => pick(id)}>
            <span className="truncate">{offered.includes(id) ? id : `Use “${id}”`}</span>
          </Button>
        ))}
        {choices.length > shown.length && (
          <span className="text-sm text-muted">and {number(choices.length - shown.length)} more</span>
        )}
      </div>
    </div>
  );
}
