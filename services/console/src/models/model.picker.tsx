import { api, type Model, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { useWork } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { count, number, words } from '../ui/format.js';
import { fieldError } from '../ui/values.js';
import { addModels, type NewModel } from './catalogue.js';

const SHOWN = 100;

interface ModelPickerProps {
  provider: Provider;
  /** What the provider lists. */
  offers: Model[];
  leave: ReactNode;
  onAdded(): unknown;
}

export function ModelPicker({ provider, offers, leave, onAdded }: ModelPickerProps) {
  const isNew = ({ id }: NewModel): boolean => !provider.models.some((model) => model.id === id);
  const [chosen, setChosen] = useState<NewModel[]>(offers.length === 1 ? offers.filter(isNew) : []);
  const [text, setText] = useState('');
  const typed = text.trim();
  const known = [...chosen.filter(({ id }) => !offers.some((offer) => offer.id === id)), ...offers].filter(isNew);
  const matches = known.filter(({ id }) => id.toLowerCase().includes(typed.toLowerCase()));
  // Not every provider lists all that it serves, so what was typed is on offer too.
  const unlisted = [{ id: typed, kind: PROVIDER_FACTS[provider.type].kinds[0] }].filter(
    (model) => typed && isNew(model) && !known.some(({ id }) => id === typed),
  );
  const add = useWork(
    async () => {
      const models = chosen.length > 0 || matches.length > 0 ? chosen : unlisted;
      if (models.length === 0) throw fieldError('search', 'tick at least one model, or type its id');
      await addModels(provider.id, models);
      return models.length;
    },
    {
      also: [api.providers.update],
      inForm: true,
      done: (added) => `Added ${count(added, 'model')}.`,
      onSuccess: onAdded,
    },
  );
  const shown: NewModel[] = [...matches.slice(0, SHOWN), ...unlisted];
  return (
    <Form
      mutation={add}
      onSubmit={add.mutate}
      buttons={
        <>
          {leave}
          <Button type="submit" variant="primary" busy={add.isPending}>
            {chosen.length > 0 ? `Add ${count(chosen.length, 'model')}` : 'Add'}
          </Button>
        </>
      }
    >
      <TextField
        name="search"
        label={offers.length > 0 ? 'Search, or type a model’s id' : 'Type a model’s id'}
        required={false}
        mono
        maxLength={200}
        value={text}
        onChange={({ target }) => setText(target.value)}
        hint="A model costs no credits until you give it a price."
      />
      {shown.length > 0 && (
        <ul aria-label="Models" className="max-h-80 divide-y overflow-y-auto rounded-lg border">
          {shown.map((model) => (
            <li key={model.id} className="flex items-center justify-between gap-3 px-3 py-1.5">
              <Checkbox
                label={model.id}
                checked={chosen.some(({ id }) => id === model.id)}
                onChange={({ target }) =>
                  setChosen(target.checked ? [...chosen, model] : chosen.filter(({ id }) => id !== model.id))
                }
              />
              <span className="shrink-0 text-xs text-muted">
                {model.context_tokens ? words(model.kind ?? 'text') : 'Not in its list'}
              </span>
            </li>
          ))}
          {matches.length > SHOWN && (
            <li className="px-3 py-2 text-sm text-muted">Search to see the other {number(matches.length - SHOWN)}.</li>
          )}
        </ul>
      )}
    </Form>
  );
}
