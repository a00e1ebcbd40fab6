import { api } from '#lib/contracts';
import { useAll, useRead } from '../api/reads.js';
import { SkillsCard } from '../skills/skills.card.js';
import { Loaded } from '../ui/states.js';
import { ToolMatrix } from './matrix.js';

const MOST_WORKFORCES = 10;

/** An agent's matrix, with the MCP tools of its workforces, and its own skills. */
export function AgentTools({ agentId }: { agentId: string }) {
  const agent = useRead(api.agents.get, { id: agentId });
  const workforces = useAll(api.workforces.list, {}).data ?? [];
  const ids = workforces.filter(({ agent_ids }) => agent_ids.includes(agentId)).map(({ id }) => id);
  return (
    <Loaded query={agent}>
      {(shown) => (
        <div className="space-y-5">
          <ToolMatrix agents={[shown]} workforceIds={ids.slice(0, MOST_WORKFORCES)} />
          <SkillsCard of="agent" id={agentId} />
        </div>
      )}
    </Loaded>
  );
}
