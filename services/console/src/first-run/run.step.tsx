import { api, type Workforce } from '#lib/contracts';
import { Play } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { readEvery, useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { TextArea } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { RehearsalNotice } from '../ui/labels.js';
import { Loaded } from '../ui/states.js';
import { type Example, Examples } from '../workforces/example.form.js';
import { nameOf } from '../workforces/workforce.actions.js';
import type { Chosen } from './welcome.page.js';

/** The one example that the rehearsal has a script for. */
const REHEARSED = 'example';

export function RunStep({ provider, model, onBack }: Chosen & { onBack(): void }) {
  const can = useCan();
  const navigate = useNavigate();
  const all = useAll(api.templates.list, {});
  const examples = (all.data ?? []).filter(({ slug }) => provider.label !== 'rehearsal' || slug === REHEARSED);
  const [slug, setSlug] = useState(REHEARSED);
  const example = examples.find((each) => each.slug === slug) ?? examples[0];
  const [typed, setTyped] = useState<string>();
  const objective = typed ?? example?.sample_objective ?? '';

  /** The instance may have made this team at its first start, or an earlier try here whose execution was refused. */
  async function madeAlready({ name }: Example): Promise<Workforce | undefined> {
    if (!can(api.workforces.list) || !can(api.agents.list)) return undefined;
    const namesakes = (await readEvery(api.workforces.list, { q: name })).filter((each) => nameOf(each) === name);
    if (namesakes.length === 0) return undefined;
    const onModel = (await readEvery(api.agents.list, {}))
      .filter((agent) => agent.provider_id === provider.id && agent.model === model)
      .map(({ id }) => id);
    return namesakes.find(
      (each) => can(api.executions.start, each) && each.agent_ids.every((id) => onModel.includes(id)),
    );
  }
  const run = useWork(
    async (chosen: Example) => {
      const { id } =
        (await madeAlready(chosen)) ??
        (await client.templates.use({ slug: chosen.slug, provider_id: provider.id, model }));
      return client.executions.start({ id, objective });
    },
    {
      also: [api.workforces.create, api.agents.create, api.executions.start],
      inForm: true,
      onSuccess: ({ id }) => navigate(`/executions/${id}`),
    },
  );
  return (
    <Loaded query={all}>
      {() => (
        <Card title="Pick a workforce, and give it something to do" aside={<code className="text-xs">{model}</code>}>
          <Form
            mutation={run}
            onSubmit={() => example && run.mutate(example)}
            buttons={
              <>
                <Button onClick={onBack}>Back</Button>
                <Button type="submit" variant="primary" icon={Play} busy={run.isPending}>
                  Run
                </Button>
              </>
            }
          >
            <Examples examples={examples} chosen={example} onChange={setSlug} />
            <TextArea
              name="objective"
              label="Objective"
              value={objective}
              onChange={({ target }) => setTyped(target.value)}
              hint="Keep the suggestion, or write your own."
            />
            <RehearsalNotice labels={[provider.label]} />
          </Form>
        </Card>
      )}
    </Loaded>
  );
}
