import { api, type Workforce } from '#lib/contracts';
import { Gauge, Play, Sparkles, Users } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { useEngaged } from '../kill-switch/use-engaged.js';
import { Badge } from '../ui/badge.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice, Choices } from '../ui/choice.js';
import { TextArea } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { Form, type Values } from '../ui/form.js';
import { count } from '../ui/format.js';
import { Labels, RehearsalNotice, withoutLabel } from '../ui/labels.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { limitsIn } from '../workforces/limits.fields.js';
import { OwnLimits } from './own-limits.js';
import { useIdempotencyKey } from './use-idempotency-key.js';

const NONE = { data: [] as Workforce[], error: null, refetch: () => undefined };

export default function StartPage() {
  const can = useCan();
  const query = useAll(api.workforces.list, {});
  const toWorkforces = can(api.workforces.create) && (
    <LinkButton to="/workforces" variant="primary">
      Go to workforces
    </LinkButton>
  );
  return (
    <Page title="New execution" back={{ to: '/executions', label: 'Executions' }} narrow>
      <Loaded query={can(api.workforces.list) ? query : NONE}>
        {(all) => {
          const workforces = all.filter((workforce) => can(api.executions.start, workforce));
          return workforces.length > 0 ? (
            <StartForm workforces={workforces} />
          ) : (
            <Empty icon={Users} title="There is no workforce to run" action={toWorkforces}>
              An execution is a workforce's work on one objective. Make a workforce, or ask to be given one.
            </Empty>
          );
        }}
      </Loaded>
    </Page>
  );
}

function StartForm({ workforces }: { workforces: Workforce[] }) {
  const navigate = useNavigate();
  const isStopped = Boolean(useEngaged());
  const places = useRead(api.accountLimits.get, {}).data?.concurrent_executions;
  const [givenId, setGiven] = useParam('workforce');
  // The address changes a moment later, and a radio button must follow its click at once.
  const [chosenId, choose] = useState(givenId);
  const chosen = workforces.find(({ id }) => id === chosenId) ?? workforces[0];
  const sample = chosen?.sample_objective;
  const [objective, setObjective] = useState('');
  const keyFor = useIdempotencyKey();
  function send(value: Values) {
    const acceptance_criteria = value('acceptance_criteria')
      .split(/\r?\n/)
      .flatMap((line) => line.trim() || []);
    const request = { id: value('workforce'), objective, acceptance_criteria, limits: limitsIn(value) };
    return client.executions.start(request, keyFor(request));
  }
  const start = useWork(send, {
    also: [api.executions.list, api.accountLimits.get],
    inForm: true,
    onSuccess: ({ id }) => navigate(`/executions/${id}`),
  });
  return (
    <Card>
      <Form
        mutation={start}
        onSubmit={start.mutate}
        buttons={
          <Button type="submit" variant="primary" icon={Play} busy={start.isPending} disabled={isStopped}>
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
                setGiven(id);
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
          <TextArea
            name="objective"
            label="Objective"
            rows={4}
            placeholder="What should the workforce deliver?"
            value={objective}
            onChange={({ target }) => setObjective(target.value)}
          />
          {sample && (
            <Button icon={Sparkles} title={sample} onClick={() => setObjective(sample)}>
              Use the sample objective
            </Button>
          )}
        </div>
        <TextArea
          name="acceptance_criteria"
          label="Acceptance criteria"
          optional
          hint="One on each line. The result is reviewed against them."
        />
        <OwnLimits workforce={chosen} />
        {typeof places?.value === 'number' && places.used >= places.value && (
          <Notice tone="warn" icon={Gauge} title={`Your plan runs ${count(places.value, 'execution')} at once.`}>
            No other can start until there is room.
          </Notice>
        )}
      </Form>
    </Card>
  );
}
