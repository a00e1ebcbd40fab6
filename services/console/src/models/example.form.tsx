import { api, type Model, type Provider } from '#lib/contracts';
import { useMutation, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { client } from '../api/client.js';
import { type Can, useCan } from '../api/permissions.js';
import { queryClient, readAll } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { Choice, Choices } from '../ui/choice.js';
import { Field, Form } from '../ui/form.js';
import { RehearsalNotice } from '../ui/labels.js';
import { Loaded } from '../ui/states.js';

const textModels = ({ models }: Provider): Model[] => models.filter(({ kind }) => kind === 'text');

export const canMakeExample = (can: Can, provider: Provider): boolean =>
  can(api.templates.use) && can(api.agents.create) && textModels(provider).length > 0;

/** Makes a workforce from a template, and goes on to give it an objective. */
export function ExampleForm({ provider, leave }: { provider: Provider; leave: ReactNode }) {
  const can = useCan();
  const navigate = useNavigate();
  const templates = useQuery({ queryKey: ['templates'], queryFn: () => readAll(client.templates.list) });
  const make = useMutation({
    mutationFn: (value: (name: string) => string) =>
      client.templates.use({
        slug: value('slug'),
        provider_id: provider.id,
        model: value('model'),
        name: value('name').trim() || undefined,
      }),
    onSuccess: (workforce) => {
      queryClient.removeQueries({ queryKey: ['workforces'] });
      return navigate(can(api.executions.start, workforce) ? `/executions/new?workforce=${workforce.id}` : '/');
    },
  });
  return (
    <Loaded query={templates}>
      {(items) => (
        <Form
          mutation={make}
          onSubmit={make.mutate}
          buttons={
            <>
              {leave}
              <Button type="submit" variant="primary" busy={make.isPending}>
                Make the workforce
              </Button>
            </>
          }
        >
          <Choices label="Example">
            {items.map(({ slug, name, description, agents }, index) => (
              <Choice key={slug} name="slug" value={slug} defaultChecked={index === 0} heading={name}>
                <span>{description}</span>
                <span>{agents.join(' · ')}</span>
              </Choice>
            ))}
          </Choices>
          <div className="grid gap-4 sm:grid-cols-2">
            <Field name="model" label="Model">
              {(control) => (
                <select {...control}>
                  {textModels(provider).map(({ id }) => (
                    <option key={id}>{id}</option>
                  ))}
                </select>
              )}
            </Field>
            <Field name="name" label="Workforce name" optional>
              {(control) => <input {...control} autoComplete="off" />}
            </Field>
          </div>
          <RehearsalNotice labels={[provider.label]} />
        </Form>
      )}
    </Loaded>
  );
}
