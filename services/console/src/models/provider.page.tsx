import { api, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { Lock, PlugZap, Plus } from 'lucide-react';
import { useParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { DetailPage } from '../ui/detail.page.js';
import { useParam } from '../ui/filters.js';
import { RehearsalNotice, withoutLabel } from '../ui/labels.js';
import { Menu } from '../ui/menu.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { CheckNotice } from './check.notice.js';
import { ConnectionCard } from './connection.card.js';
import { HealthTab } from './health.js';
import { AddModelsDialog } from './model.dialog.js';
import { ModelsTab } from './models.tab.js';
import { canEdit, canTest, useProviderMenu } from './provider.actions.js';
import { ProviderBadges } from './provider.badges.js';

const BACK = { to: '/models', label: 'Models' };

export default function ProviderPage() {
  const { id = '' } = useParams();
  return (
    <DetailPage title="Provider" back={BACK} query={useRead(api.providers.get, { id })}>
      {(provider) => <ProviderView provider={provider} />}
    </DetailPage>
  );
}

function ProviderView({ provider }: { provider: Provider }) {
  const { id, name, label, type, own, preset, base_url, has_api_key } = provider;
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useProviderMenu(dialog, useLeave(BACK.to));
  const test = useAct(api.providers.test);
  const mayEdit = canEdit(can, provider);
  const tabs = [
    { value: '', label: 'Models' },
    { value: 'health', label: 'Health' },
    ...(mayEdit ? [{ value: 'connection', label: 'Connection' }] : []),
  ];
  const [tab = ''] = useParam(
    'tab',
    tabs.map(({ value }) => value),
  );
  return (
    <Page
      title={withoutLabel(name, [label])}
      back={BACK}
      description={
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-sm wrap-anywhere">
          {PROVIDER_FACTS[type].title}
          {own && ` · ${base_url ?? ''} · ${has_api_key ? 'Key in the vault' : 'No key'}`}
          <ProviderBadges provider={provider} />
        </div>
      }
      actions={
        <>
          {canTest(can, provider) && (
            <Button icon={PlugZap} busy={test.isPending} onClick={() => test.mutate({ id })}>
              Test
            </Button>
          )}
          {mayEdit && tab === '' && (
            <Button
              variant="primary"
              icon={Plus}
              onClick={() => dialog.open(<AddModelsDialog provider={provider} onClose={dialog.close} />)}
            >
              Add models
            </Button>
          )}
          <Menu label="More actions" items={menuOf(provider)} />
        </>
      }
    >
      <RehearsalNotice labels={[label]} />
      {own && preset && (
        <Notice tone="neutral" icon={Lock}>
          This provider comes from the server's <code>LLM_</code> settings, and is changed there.
        </Notice>
      )}
      <CheckNotice check={test.data} />
      <Tabs label="Provider" param="tab" current={tab} tabs={tabs} />
      {tab === '' && <ModelsTab provider={provider} />}
      {tab === 'health' && <HealthTab provider={provider} />}
      {tab === 'connection' && <ConnectionCard provider={provider} />}
      {dialog.shown}
    </Page>
  );
}
