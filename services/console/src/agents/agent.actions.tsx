import { type Agent, api } from '#lib/contracts';
import { Copy, Trash2 } from 'lucide-react';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { DialogSlot } from '../ui/use-dialog.js';

/** What an agent's menu offers, in the list and on its page. */
export function useAgentMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  return (agent: Agent) => [
    can(api.agents.create) && {
      label: 'Duplicate',
      icon: Copy,
      onSelect: () => dialog.open(<DuplicateDialog agent={agent} onClose={dialog.close} />),
    },
    can(api.agents.remove, agent) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${agent.name}?`,
          description: 'Its instructions and skills are deleted for good. It must be in no workforce.',
          submit: 'Remove',
          work: () => client.agents.remove({ id: agent.id }),
          changes: [api.agents.remove],
          done: `Removed ${agent.name}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}

function DuplicateDialog({ agent, onClose }: { agent: Agent; onClose(): void }) {
  const { name, instructions, provider_id, model, fallback, limits, tools, ask_tools, deny_tools } = agent;
  const navigate = useNavigate();
  const make = useAct(api.agents.create, { inForm: true, onSuccess: ({ id }) => navigate(`/agents/${id}`) });
  const copied = { instructions, provider_id, model, fallback, limits, tools, ask_tools, deny_tools };
  return (
    <FormDialog
      title={`Duplicate ${name}`}
      description="The copy has the same instructions, models, tools and limits. It has no skills, and is open to the account."
      submit="Duplicate"
      mutation={make}
      onSubmit={(value) => make.mutate({ ...copied, name: value('name') })}
      onClose={onClose}
    >
      <TextField name="name" label="Name" maxLength={100} defaultValue={`${name} copy`} />
    </FormDialog>
  );
}
