import { api } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { AttachmentsCard } from '../mcp/attachments.card.js';
import { SkillsCard } from '../skills/skills.card.js';
import { Loaded } from '../ui/states.js';
import { ToolMatrix } from './matrix.js';

/** All that a workforce's agents can work with: their matrix, its MCP servers and its skills. */
export function WorkforceTools({ workforceId }: { workforceId: string }) {
  const can = useCan();
  const workforce = useRead(api.workforces.get, { id: workforceId });
  const agents = useAll(api.agents.list, {});
  return (
    <Loaded query={workforce}>
      {(shown) => (
        <div className="space-y-5">
          {can(api.agents.list) && (
            <Loaded query={agents}>
              {(all) => (
                <ToolMatrix
                  agents={shown.agent_ids.flatMap((id) => all.find((agent) => agent.id === id) ?? [])}
                  workforceIds={[workforceId]}
                />
              )}
            </Loaded>
          )}
          <AttachmentsCard workforce={shown} />
          <SkillsCard of="workforce" id={workforceId} />
        </div>
      )}
    </Loaded>
  );
}
