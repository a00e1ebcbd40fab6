import { type Agent, api } from '#lib/contracts';
import { lazy, Suspense } from 'react';
import { useParams } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Card } from '../ui/card.js';
import { DetailPage } from '../ui/detail.page.js';
import { EditCard } from '../ui/edit.card.js';
import { Facts, None } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import type { Values } from '../ui/form.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loading } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { useMemberships } from '../workforces/agent.ticks.js';
import { limitFacts } from '../workforces/limits.fields.js';
import { AccessCard } from './access.card.js';
import { useAgentMenu } from './agent.actions.js';
import { AgentModel, RestrictedBadge } from './agent.cells.js';
import { AgentFields, agentIn } from './agent.fields.js';
import { LimitsSection } from './limits.section.js';
import { TeamLinks } from './teams.js';

const AgentTools = lazy(async () => ({ default: (await import('../tools/agent-tools.js')).AgentTools }));
const AskTab = lazy(() => import('./ask.tab.js'));

const BACK = { to: '/agents', label: 'Agents' };

export default function AgentPage() {
  const { id = '' } = useParams();
  return (
    <DetailPage title="Agent" back={BACK} query={useRead(api.agents.get, { id })}>
      {(agent) => <AgentView agent={agent} />}
    </DetailPage>
  );
}

function AgentView({ agent }: { agent: Agent }) {
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useAgentMenu(dialog, useLeave(BACK.to));
  const teams = useMemberships()(agent.id);
  const Settings = can(api.agents.update, agent) ? SettingsForm : SettingsFacts;
  const mayAsk = can(api.executions.ask, agent) && can(api.executions.get);
  const tabs = [
    { value: '', label: 'Settings', content: <Settings agent={agent} /> },
    mayAsk && { value: 'ask', label: 'Ask', content: <AskTab agent={agent} /> },
    { value: 'tools', label: 'Tools', content: <AgentTools agentId={agent.id} /> },
    can(api.agents.setAccess) && { value: 'access', label: 'Access', content: <AccessCard agent={agent} /> },
  ].flatMap((each) => each || []);
  const [tab = ''] = useParam(
    'tab',
    tabs.map(({ value }) => value),
  );
  return (
    <Page
      title={agent.name}
      back={BACK}
      description={
        <>
          {teams && (
            <span className="mr-2">
              {teams.length > 0 ? (
                <>
                  In <TeamLinks teams={teams} />
                </>
              ) : (
                'In no workforce yet'
              )}
            </span>
          )}
          {agent.restricted && <RestrictedBadge />}
        </>
      }
      actions={<Menu label="More actions" items={menuOf(agent)} />}
    >
      <Tabs label="Agent" param="tab" current={tab} tabs={tabs} />
      <div className={`space-y-5 ${tab === 'tools' ? '' : 'max-w-3xl'}`}>
        <Suspense key={tab} fallback={<Loading />}>
          {tabs.find(({ value }) => value === tab)?.content}
        </Suspense>
      </div>
      {dialog.shown}
    </Page>
  );
}

function SettingsForm({ agent }: { agent: Agent }) {
  function save(changed: Partial<ReturnType<typeof agentIn>>, value: Values) {
    const { provider_id, model } = agentIn(value);
    // A model's id means something only with its provider.
    const choice = (changed.provider_id ?? changed.model) === undefined ? {} : { provider_id, model };
    return client.agents.update({ id: agent.id, ...changed, ...choice });
  }
  return (
    <EditCard thing={agent} fieldsIn={agentIn} save={save} changes={[api.agents.update, api.workforces.update]}>
      {(shown) => (
        <>
          <AgentFields agent={shown} rows={12} />
          <LimitsSection limits={shown.limits} />
        </>
      )}
    </EditCard>
  );
}

function SettingsFacts({ agent }: { agent: Agent }) {
  const limits = limitFacts(agent.limits).map(([name, most]) => `${most} ${name.toLowerCase()}`);
  return (
    <Card>
      <Facts
        facts={[
          ['Model', <AgentModel agent={agent} />],
          ['Limits', limits.join(', ') || <None>None of its own</None>],
          ['Instructions', agent.instructions ? <p className="whitespace-pre-wrap">{agent.instructions}</p> : null],
        ]}
      />
    </Card>
  );
}
