import { type Agent, api } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { FormDialog } from '../ui/form.dialog.js';
import { AgentFields, FileToolsField, newAgentIn } from './agent.fields.js';

/** Makes an agent without leaving the workforce that it is for. */
export function AgentDialog({ onMade, onClose }: { onMade(agent: Agent): void; onClose(): void }) {
  const make = useAct(api.agents.create, {
    inForm: true,
    onSuccess(agent) {
      onClose();
      onMade(agent);
    },
  });
  return (
    <FormDialog
      title="New agent"
      submit="Make the agent"
      mutation={make}
      onSubmit={(value) => make.mutate(newAgentIn(value))}
      onClose={onClose}
    >
      <AgentFields rows={5} />
      <FileToolsField />
    </FormDialog>
  );
}
