import { api, MAX_AGENTS } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { ErrorNotice } from '../ui/notice.js';
import { TickList } from '../ui/tick.list.js';

/** The workforces that each agent is in, as far as the user may read them. */
export function useMemberships() {
  const { data } = useAll(api.workforces.list, {});
  return (agentId: string) => data?.filter(({ agent_ids }) => agent_ids.includes(agentId));
}

interface AgentTicksProps {
  chosen: string[];
  onChange(chosen: string[]): void;
  except?: string[];
}

export function AgentTicks({ except = [], ...ticks }: AgentTicksProps) {
  const mayRead = useCan()(api.agents.list);
  const agents = useAll(api.agents.list, {});
  const teamsOf = useMemberships();
  // Agents often share a name, so each says where it already works.
  const options = (agents.data ?? [])
    .filter(({ id }) => !except.includes(id))
    .map(({ id, name, model }) => ({
      value: id,
      label: name,
      hint: [model, ...(teamsOf(id) ?? []).map((team) => team.name)].join(' · '),
    }));
  const nothing = agents.data ? 'There is no agent to choose yet.' : 'Reading the agents…';
  return (
    <>
      <ErrorNotice error={agents.error} retry={agents.refetch} />
      <TickList
        {...ticks}
        name="agent_ids"
        label="Agents"
        hint={`At most ${MAX_AGENTS}, whose names differ.`}
        options={options}
        empty={mayRead ? nothing : 'Choosing agents needs the permission agent:read.'}
      />
    </>
  );
}
