import { api, type Workforce } from '#lib/contracts';
import { useMutation, useQuery } from '@tanstack/react-query';
import { Play, Sparkles, Users } from 'lucide-react';
import { useRef, useState } from 'react';
import { useNavigate, useSearchParams } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { readAll } from '../api/queries.js';
import { Badge } from '../ui/badge.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice, Choices } from '../ui/choice.js';
import { Field, Form } from '../ui/form.js';
import { Labels, RehearsalNotice, withoutLabel } from '../ui/labels.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';

export default function StartPage() {
  const can = useCan();
  const query = useQuery({ queryKey: ['workforces'], queryFn: () => readAll(client.workforces.list) });
  const toModels = can(api.providers.list) && (
    <LinkButton to="/models" variant="primary">
      Go to models
    </LinkButton>
  );
  return (
    <Page title="New execution" back={{ to: '/executions', label: 'Executions' }} narrow>
      <Loaded query={query}>
        {(all) => {
          const workforces = all.filter((workforce) => can(api.executions.start, workforce));
          return workforces.length > 0 ? (
            <StartForm workforces={workforces} />
          ) : (
            <Empty icon={Users} title="There is no workforce to run" action={toModels}>
              Connect a model, and make an example workforce on it.
            </Empty>
          );
        }}
      </Loaded>
    </Page>
  );
}

/** The same key for the same request, so sending it again after a lost answer starts nothing twice. */
function useIdempotencyKey(): (request: unknown) => string {
  const last = useRef({ request: '', key: '' });
  return (given) => {
    const request = JSON.stringify(given);
    // `randomUUID` is missing on plain HTTP.
    if (request !== last.current.request)
      last.current = { request, key: crypto.getRandomValues(new Uint32Array(4)).join('-') };
    return last.current.key;
  };
}

function StartForm({ workforces }: { workforces: Workforce[] }) {
  const navigate = useNavigate();
  const [search, setSearch] = useSearchParams();
  const [chosenId, choose] = useState(search.get('workforce'));
  const chosen = workforces.find(({ id }) => id === chosenId) ?? workforces[0];
  const sample = chosen?.sample_objective;
  const [objective, setObjective] = useState('');
  const keyFor = useIdempotencyKey();
  const start = useMutation({
    mutationFn: (value: (name: string) => string) => {
      const acceptance_criteria = value('acceptance_criteria')
        .split(/\r?\n/)
        .map((line) => line.trim())
        .filter(Boolean);
      const request = { id: value('workforce'), objective, acceptance_criteria };
      return client.executions.start(request, { idempotencyKey: keyFor(request) });
    },
    onSuccess: ({ id }) => navigate(`/executions/${id}`),
  });
  return (
    <Card>
      <Form
        mutation={start}
        onSubmit={start.mutate}
        buttons={
          <Button type="submit" variant="primary" icon={Play} busy={start.isPending}>
            Start
          </Button>
        }
      >
        <Choices label="Workforce">
          {workforces.map(({ id, name, description, agents, labels, approval }) => (
            <Choice
              key={id}
              name="workforce"
              value={id}
              checked={id === chosen?.id}
              onChange={() => {
                choose(id);
                setSearch({ workforce: id }, { replace: true, preventScrollReset: true });
              }}
              heading={
                <>
                  {withoutLabel(name, labels)} <Labels labels={labels} />{' '}
                  {approval === 'manual' && <Badge>Plans need approval</Badge>}
                </>
              }
            >
              {description && <span>{description}</span>}
              <span>
                {agents.map((agent) => agent.name).join(', ')} on{' '}
                {[...new Set(agents.map(({ model }) => model))].join(', ')}
              </span>
            </Choice>
          ))}
        </Choices>
        <RehearsalNotice labels={chosen?.labels ?? []} />
        <div className="space-y-2">
          <Field name="objective" label="Objective">
            {(control) => (
              <textarea
                {...control}
                required
                rows={4}
                placeholder="What should the workforce deliver?"
                value={objective}
                onChange={(event) => setObjective(event.target.value)}
              />
            )}
          </Field>
          {sample && (
            <Button icon={Sparkles} title={sample} onClick={() => setObjective(sample)}>
              Use the sample objective
            </Button>
          )}
        </div>
        <Field
          name="acceptance_criteria"
          label="Acceptance criteria"
          optional
          hint="One on each line. The result is reviewed against them."
        >
          {(control) => <textarea {...control} rows={3} />}
        </Field>
      </Form>
    </Card>
  );
}
