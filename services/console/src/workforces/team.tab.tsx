import type { InputOf } from '#lib/client';
import { api, type Workforce } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { Crown, Plus, UserMinus, UserPlus } from 'lucide-react';
import { useState } from 'react';
import { AgentDialog } from '../agents/agent.dialog.js';
import { AgentModel, AgentTitle } from '../agents/agent.cells.js';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { FormDialog } from '../ui/form.dialog.js';
import { ListTable } from '../ui/list.table.js';
import { ErrorNotice } from '../ui/notice.js';
import type { Column } from '../ui/table.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { fieldError } from '../ui/values.js';
import { AgentTicks } from './agent.ticks.js';

type Member = Workforce['agents'][number];
type Change = Pick<InputOf<typeof api.workforces.update>, 'agent_ids' | 'leader_id'>;

/** The API replaces the whole team, so the change is made to the team as it is now. */
async function changeTeam(id: string, change: (agentIds: string[]) => Change): Promise<Workforce> {
  const { agent_ids } = await client.workforces.get({ id });
  return client.workforces.update({ id, ...change(agent_ids) });
}

const join = (id: string, added: string[]) => changeTeam(id, (present) => ({ agent_ids: [...present, ...added] }));

export function TeamActions({ workforce, dialog }: { workforce: Workforce; dialog: DialogSlot }) {
  const can = useCan();
  const joining = useWork((agentId: string) => join(workforce.id, [agentId]), { also: [api.workforces.update] });
  if (!can(api.workforces.update, workforce)) return null;
  return (
    <>
      {can(api.agents.create) && (
        <Button
          icon={Plus}
          onClick={() => dialog.open(<AgentDialog onMade={({ id }) => joining.mutate(id)} onClose={dialog.close} />)}
        >
          New agent
        </Button>
      )}
      {can(api.agents.list) && (
        <Button icon={UserPlus} onClick={() => dialog.open(<AddDialog workforce={workforce} onClose={dialog.close} />)}>
          Add agents
        </Button>
      )}
    </>
  );
}

export function TeamTab({ workforce }: { workforce: Workforce }) {
  const { id, leader_id, agents } = workforce;
  const mayChange = useCan()(api.workforces.update, workforce);
  const dialog = useDialog();
  const all = useAll(api.agents.list, {});
  const wholeOf = (member: Member) => all.data?.find((agent) => agent.id === member.id);
  const lead = useWork((member: Member) => client.workforces.update({ id, leader_id: member.id }).then(() => member), {
    also: [api.workforces.update],
    done: ({ name }) => `${name} leads now.`,
  });
  const dismiss = (member: Member) =>
    dialog.confirm({
      title: `Take ${member.name} off the team?`,
      description: 'The agent stays in the account. Executions under way keep the team that they started with.',
      submit: 'Take off',
      work: () => changeTeam(id, (present) => ({ agent_ids: present.filter((each) => each !== member.id) })),
      changes: [api.workforces.update],
    });
  const columns: Column<Member>[] = [
    {
      heading: 'Agent',
      cell: (member) => (
        <AgentTitle name={member.name} agent={wholeOf(member)}>
          {member.id === leader_id && <Badge tone="accent">Leader</Badge>}
        </AgentTitle>
      ),
    },
    { heading: 'Model', minor: true, cell: (member) => <AgentModel agent={wholeOf(member) ?? member} /> },
  ];
  return (
    <>
      <ErrorNotice error={all.error} retry={all.refetch} />
      <ListTable
        label="Agents"
        query={{ data: agents, error: null } as UseQueryResult<Member[]>}
        columns={columns}
        keyOf={(member) => member.id}
        nameOf={({ name }) => name}
        menu={(member) =>
          mayChange && member.id !== leader_id
            ? [
                { label: 'Make leader', icon: Crown, onSelect: () => lead.mutate(member) },
                { label: 'Take off the team', icon: UserMinus, danger: true, onSelect: () => dismiss(member) },
              ]
            : []
        }
        empty={null}
      />
      <p className="text-sm text-muted">
        The leader plans the work and reviews it. An agent may be in several workforces, and a change to it holds in
        all.
      </p>
      {dialog.shown}
    </>
  );
}

function AddDialog({ workforce, onClose }: { workforce: Workforce; onClose(): void }) {
  const [chosen, choose] = useState<string[]>([]);
  const add = useWork(
    () =>
      chosen.length > 0
        ? join(workforce.id, chosen)
        : Promise.reject(fieldError('agent_ids', 'tick at least one agent')),
    { also: [api.workforces.update], inForm: true, onSuccess: onClose },
  );
  return (
    <FormDialog title="Add agents" submit="Add" mutation={add} onSubmit={add.mutate} onClose={onClose}>
      <AgentTicks chosen={chosen} onChange={choose} except={workforce.agent_ids} />
    </FormDialog>
  );
}
