import { type AgentKey, api, type Clearance, CLEARANCES } from '#lib/contracts';
import { Bot } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Choice, Choices } from '../ui/choice.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { words } from '../ui/format.js';
import { Empty } from '../ui/states.js';
import { ExpiryField, expiryIn } from './expiry.field.js';
import { MachineList } from './machine.list.js';
import { AGENT_KEYS, CLEARANCE_WORDS, MOST_DAYS } from './machines.js';
import { TokenShown } from './secret.dialogs.js';

function CreateDialog({ onClose }: { onClose(): void }) {
  const make = useAct(api.agentKeys.create, { inForm: true });
  if (make.data) return <TokenShown {...make.data} onClose={onClose} />;
  return (
    <FormDialog
      title="New agent key"
      description="You must hold all that its clearance allows. No clearance reaches your secrets."
      submit="Create agent key"
      mutation={make}
      onSubmit={(value) =>
        make.mutate({ name: value('name'), clearance: value('clearance') as Clearance, ...expiryIn(value) })
      }
      onClose={onClose}
    >
      <TextField name="name" label="Name" maxLength={100} placeholder="Which agent will use it" />
      <Choices label="Clearance">
        {CLEARANCES.map((clearance, place) => (
          <Choice
            key={clearance}
            name="clearance"
            value={clearance}
            heading={words(clearance)}
            defaultChecked={place === 0}
          >
            {CLEARANCE_WORDS[clearance]}
          </Choice>
        ))}
      </Choices>
      <ExpiryField most={MOST_DAYS} />
    </FormDialog>
  );
}

export default function AgentKeysPage() {
  return (
    <MachineList<AgentKey>
      kind={AGENT_KEYS}
      description="For agents that run outside Retinue and work with it."
      query={useList(api.agentKeys.list, {})}
      reach={{
        heading: 'Clearance',
        minor: true,
        cell: ({ clearance }) => <Badge tone="accent">{words(clearance)}</Badge>,
      }}
      create={api.agentKeys.create}
      CreateDialog={CreateDialog}
      empty={
        <Empty icon={Bot} title="No agent keys yet">
          A key gives an outside agent one of four clearances, from watching to managing your workforces.
        </Empty>
      }
    />
  );
}
