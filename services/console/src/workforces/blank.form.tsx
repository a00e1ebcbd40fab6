import { api } from '#lib/contracts';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { AgentDialog } from '../agents/agent.dialog.js';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { SelectField, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { useDialog } from '../ui/use-dialog.js';
import { fieldError } from '../ui/values.js';
import { AgentTicks } from './agent.ticks.js';
import { ApprovalField, approvalIn } from './settings.tab.js';

export function BlankForm() {
  const can = useCan();
  const navigate = useNavigate();
  const dialog = useDialog();
  const agents = useAll(api.agents.list, {}).data ?? [];
  const [agent_ids, choose] = useState<string[]>([]);
  const make = useWork(
    async (value: Values) => {
      const leader_id = value('leader_id') || agent_ids[0];
      if (!leader_id) throw fieldError('agent_ids', 'tick at least one agent');
      const words = { name: value('name'), description: value('description') };
      return await client.workforces.create({ ...words, agent_ids, leader_id, approval: approvalIn(value) });
    },
    { also: [api.workforces.create], inForm: true, onSuccess: ({ id }) => navigate(`/workforces/${id}`) },
  );
  const newAgent = <AgentDialog onMade={({ id }) => choose([...agent_ids, id])} onClose={dialog.close} />;
  return (
    <>
      <Form
        mutation={make}
        onSubmit={make.mutate}
        buttons={
          <Button type="submit" variant="primary" busy={make.isPending}>
            Make the workforce
          </Button>
        }
      >
        <TextField name="name" label="Name" maxLength={100} />
        <TextArea name="description" label="Description" optional rows={2} maxLength={2000} />
        <AgentTicks chosen={agent_ids} onChange={choose} />
        {can(api.agents.create) && (
          <Button icon={Plus} onClick={() => dialog.open(newAgent)}>
            New agent
          </Button>
        )}
        {agent_ids.length > 1 && (
          <SelectField
            name="leader_id"
            label="Leader"
            hint="It plans the work and reviews it."
            options={agent_ids.map((id) => ({ value: id, label: agents.find((each) => each.id === id)?.name ?? '…' }))}
          />
        )}
        <ApprovalField />
      </Form>
      {dialog.shown}
    </>
  );
}
