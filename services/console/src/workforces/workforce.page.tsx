import { api, type Workforce } from '#lib/contracts';
import { Play, Plus, SquareKanban } from 'lucide-react';
import { lazy, Suspense } from 'react';
import { useParams } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { DetailPage } from '../ui/detail.page.js';
import { useParam } from '../ui/filters.js';
import { Labels } from '../ui/labels.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loading } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { OverviewTab } from './overview.tab.js';
import { SettingsTab } from './settings.tab.js';
import { TeamActions, TeamTab } from './team.tab.js';
import { nameOf, runPath, useWorkforceMenu } from './workforce.actions.js';

const FilesView = lazy(async () => ({ default: (await import('../workspace/files.view.js')).FilesView }));
const MemoryTab = lazy(() => import('../memory/memory.tab.js'));
const WorkforceTools = lazy(async () => ({ default: (await import('../tools/workforce-tools.js')).WorkforceTools }));
const TriggersTab = lazy(() => import('../triggers/triggers.tab.js'));

const BACK = { to: '/workforces', label: 'Workforces' };

export default function WorkforcePage() {
  const { id = '' } = useParams();
  return (
    <DetailPage title="Workforce" back={BACK} query={useRead(api.workforces.get, { id })}>
      {(workforce) => <WorkforceView workforce={workforce} />}
    </DetailPage>
  );
}

function WorkforceView({ workforce }: { workforce: Workforce }) {
  const { id, description, labels } = workforce;
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useWorkforceMenu(dialog, useLeave(BACK.to));
  const mayRun = can(api.executions.start, workforce);
  const tabs = [
    { value: '', label: 'Overview', content: <OverviewTab workforce={workforce} /> },
    { value: 'agents', label: 'Agents', content: <TeamTab workforce={workforce} /> },
    { value: 'tools', label: 'Tools', content: <WorkforceTools workforceId={workforce.id} /> },
    { value: 'memory', label: 'Memory', content: <MemoryTab workforce={workforce} /> },
    can(api.triggers.list) && { value: 'triggers', label: 'Triggers', content: <TriggersTab workforce={workforce} /> },
    { value: 'files', label: 'Files', content: <FilesView workforceId={id} /> },
    can(api.workforces.update, workforce) && {
      value: 'settings',
      label: 'Settings',
      content: <SettingsTab workforce={workforce} />,
    },
  ].flatMap((each) => each || []);
  const [tab = ''] = useParam(
    'tab',
    tabs.map(({ value }) => value),
  );
  return (
    <Page
      title={nameOf(workforce)}
      back={BACK}
      description={
        (description || labels.length > 0) && (
          <>
            <span className="mr-2 wrap-anywhere empty:hidden">{description}</span>
            <Labels labels={labels} />
          </>
        )
      }
      actions={
        <>
          {tab === 'agents' && <TeamActions workforce={workforce} dialog={dialog} />}
          {tab === 'triggers' && mayRun && can(api.triggers.create) && (
            <LinkButton to={`/workforces/${id}/triggers/new`} icon={Plus}>
              New trigger
            </LinkButton>
          )}
          {can(api.tasks.list) && (
            <LinkButton to={`/board?workforce=${id}`} icon={SquareKanban}>
              Board
            </LinkButton>
          )}
          {mayRun && (
            <LinkButton to={runPath(workforce)} variant="primary" icon={Play}>
              Run
            </LinkButton>
          )}
          <Menu label="More actions" items={menuOf(workforce)} />
        </>
      }
    >
      <Tabs label="Workforce" param="tab" current={tab} tabs={tabs} />
      <Suspense key={tab} fallback={<Loading />}>
        {tabs.find(({ value }) => value === tab)?.content}
      </Suspense>
      {dialog.shown}
    </Page>
  );
}
