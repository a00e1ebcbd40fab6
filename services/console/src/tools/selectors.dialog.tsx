import { type Agent, api } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { TextArea } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';

const LISTS = { tools: 'Allowed', ask_tools: 'Ask first', deny_tools: 'Off' } as const;

/** An agent's three lists as they are stored, for what the matrix has no row for. */
export function SelectorsDialog({ agent, onClose }: { agent: Agent; onClose(): void }) {
  const update = useAct(api.agents.update, { inForm: true, done: 'Saved the selectors.', onSuccess: onClose });
  return (
    <FormDialog
      title={`Selectors of ${agent.name}`}
      description="One to a line: a tool's name, mcp:SERVER/TOOL, mcp:SERVER, group:GROUP or *. The most exact decides. effect:EFFECT only tightens."
      submit="Save"
      mutation={update}
      onSubmit={(value) => {
        const list = (name: keyof typeof LISTS) => value(name).split(/\s+/).filter(Boolean);
        update.mutate({
          id: agent.id,
          tools: list('tools'),
          ask_tools: list('ask_tools'),
          deny_tools: list('deny_tools'),
        });
      }}
      onClose={onClose}
    >
      {(Object.keys(LISTS) as (keyof typeof LISTS)[]).map((name) => (
        <TextArea
          key={name}
          name={name}
          label={LISTS[name]}
          optional
          mono
          rows={4}
          defaultValue={agent[name].join('\n')}
        />
      ))}
    </FormDialog>
  );
}
