import { api } from '#lib/contracts';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Form } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { AgentFields, FileToolsField, newAgentIn } from './agent.fields.js';
import { LimitsSection } from './limits.section.js';

export default function NewAgentPage() {
  const navigate = useNavigate();
  const make = useAct(api.agents.create, {
    inForm: true,
    done: ({ name }) => `Made ${name}.`,
    onSuccess: ({ id }) => navigate(`/agents/${id}`),
  });
  return (
    <Page title="New agent" back={{ to: '/agents', label: 'Agents' }} narrow>
      <Card>
        <Form
          mutation={make}
          onSubmit={(value) => make.mutate(newAgentIn(value))}
          buttons={
            <Button type="submit" variant="primary" busy={make.isPending}>
              Make the agent
            </Button>
          }
        >
          <AgentFields rows={8} />
          <FileToolsField />
          <LimitsSection />
        </Form>
      </Card>
    </Page>
  );
}
