import { type Agent, api } from '#lib/contracts';
import { Bot, Plus, SearchX } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { useMemberships } from '../workforces/agent.ticks.js';
import { useAgentMenu } from './agent.actions.js';
import { AgentModel, AgentTitle } from './agent.cells.js';
import { TeamLinks } from './teams.js';

export default function AgentsPage() {
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useAgentMenu(dialog);
  const teamsOf = useMemberships();
  const [q] = useParam('q');
  const teams: Column<Agent> = {
    heading: 'Workforces',
    minor: true,
    cell({ id }) {
      const found = teamsOf(id);
      return found && <div className="min-w-32">{found.length > 0 ? <TeamLinks teams={found} /> : <None />}</div>;
    },
  };
  const columns: Column<Agent>[] = [
    { heading: 'Agent', cell: (agent) => <AgentTitle name={agent.name} agent={agent} /> },
    { heading: 'Model', minor: true, cell: (agent) => <AgentModel agent={agent} /> },
    ...(can(api.workforces.list) ? [teams] : []),
  ];
  const make = can(api.agents.create) && (
    <LinkButton to="/agents/new" variant="primary" icon={Plus}>
      New agent
    </LinkButton>
  );
  return (
    <Page
      title="Agents"
      description="Each is a model with instructions and tools. They work in workforces."
      actions={make}
    >
      <Filters>
        <SearchFilter label="Search agents" />
      </Filters>
      <ListTable
        label="Agents"
        query={useList(api.agents.list, { q: q?.slice(0, 100) }, { keep: true })}
        columns={columns}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menuOf}
        bulk={{
          noun: 'agent',
          actions: [
            can(api.agents.remove) && {
              label: 'Remove',
              done: 'Removed',
              warning: 'Their instructions and skills are deleted for good. One that is in a workforce stays.',
              each: ({ id }) => client.agents.remove({ id }),
              changes: [api.agents.remove],
            },
          ],
        }}
        empty={
          q ? (
            <Empty icon={SearchX} title="No agent matches">
              Try another part of its name.
            </Empty>
          ) : (
            <Empty icon={Bot} title="No agent yet" action={make}>
              Make one here. An example workforce also brings its own.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
