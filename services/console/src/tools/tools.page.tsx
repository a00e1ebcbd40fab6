import { api } from '#lib/contracts';
import { Bot } from 'lucide-react';
import { useAll } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { ToolMatrix } from './matrix.js';

const MOST_COLUMNS = 25;

export default function ToolsPage() {
  const agents = useAll(api.agents.list, {});
  const workforces = useAll(api.workforces.list, {}).data ?? [];
  const [workforceId] = useParam('workforce');
  const [search = ''] = useParam('agent');
  const workforce = workforces.find(({ id }) => id === workforceId);
  const found = (agents.data ?? [])
    .filter(
      ({ id, name }) =>
        (workforce?.agent_ids.includes(id) ?? true) && name.toLowerCase().includes(search.toLowerCase()),
    )
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  return (
    <Page
      wide
      title="Tools"
      description="What each agent may call. A change holds from its next call, in every workforce."
    >
      <Loaded query={agents}>
        {(all) =>
          all.length === 0 ? (
            <Empty icon={Bot} title="No agents yet" action={<LinkButton to="/agents">Go to agents</LinkButton>}>
              Once there is an agent, choose here which tools it may call, and which only after asking you.
            </Empty>
          ) : (
            <ToolMatrix
              agents={found.slice(0, MOST_COLUMNS)}
              workforceIds={workforce ? [workforce.id] : []}
              filters={
                <>
                  {workforces.length > 0 && (
                    <SelectFilter
                      param="workforce"
                      label="Workforce"
                      any="Any workforce"
                      options={workforces.map(({ id, name }) => ({ value: id, label: name }))}
                    />
                  )}
                  <SearchFilter param="agent" label="Search agents" />
                  {(found.length === 0 || found.length > MOST_COLUMNS) && (
                    <span role="status" className="order-last basis-full text-sm text-muted">
                      {found.length === 0
                        ? 'No agent matches.'
                        : `The first ${MOST_COLUMNS} of ${found.length} agents are shown. Choose a workforce, or search.`}
                    </span>
                  )}
                </>
              }
            />
          )
        }
      </Loaded>
    </Page>
  );
}
