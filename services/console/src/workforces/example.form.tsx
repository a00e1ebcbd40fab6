import { api } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { type ItemOf, useAll } from '../api/reads.js';
import { firstModel, type ModelChoice, ModelField, providerOf, useProviders } from '../models/model.field.js';
import { Button } from '../ui/button.js';
import { Choice } from '../ui/choice.js';
import { FieldRow, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { RehearsalNotice } from '../ui/labels.js';
import { Loaded } from '../ui/states.js';

export type Example = ItemOf<typeof api.templates.list>;

interface ExamplesProps {
  examples: Example[];
  chosen: Example | undefined;
  onChange(slug: string): void;
}

export function Examples({ examples, chosen, onChange }: ExamplesProps) {
  return (
    <fieldset className="min-w-0">
      <legend className="mb-1.5 text-sm font-medium">Example</legend>
      <div className={`grid gap-2 ${examples.length > 1 ? 'lg:grid-cols-2' : ''}`}>
        {examples.map(({ slug, name, description, agents }) => (
          <Choice key={slug} name="slug" checked={slug === chosen?.slug} onChange={() => onChange(slug)} heading={name}>
            <span>{description}</span>
            <span className="text-xs">{agents.join(' · ')}</span>
          </Choice>
        ))}
      </div>
    </fieldset>
  );
}

export function ExampleForm() {
  const navigate = useNavigate();
  const examples = useAll(api.templates.list, {});
  const providers = useProviders().data;
  const [slug, setSlug] = useState<string>();
  const [picked, pick] = useState<ModelChoice>();
  const choice = picked ?? firstModel(providers, ['text']);
  const example = examples.data?.find((each) => each.slug === slug) ?? examples.data?.[0];
  const make = useAct(api.templates.use, {
    also: [api.workforces.create, api.agents.create],
    inForm: true,
    onSuccess: ({ id }) => navigate(`/workforces/${id}`),
  });
  return (
    <Loaded query={examples}>
      {(items) => (
        <Form
          mutation={make}
          onSubmit={(value) =>
            example && choice && make.mutate({ slug: example.slug, ...choice, name: value('name').trim() || undefined })
          }
          buttons={
            <Button type="submit" variant="primary" busy={make.isPending}>
              Make the workforce
            </Button>
          }
        >
          <Examples examples={items} chosen={example} onChange={setSlug} />
          <FieldRow>
            <ModelField
              name="model"
              label="Model"
              kinds={['text']}
              value={choice}
              onChange={pick}
              hint="For every agent. Each can be changed later."
            />
            <TextField name="name" label="Name" optional maxLength={100} placeholder={example?.name} />
          </FieldRow>
          <RehearsalNotice labels={[providerOf(providers, choice)?.label ?? null]} />
        </Form>
      )}
    </Loaded>
  );
}
