import { api } from '#lib/contracts';
import { PlugZap } from 'lucide-react';
import { useParams } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { HealthBadge, passed } from './badges.js';
import { CredentialsView } from './credentials.view.js';
import { HistoryView } from './history.view.js';
import { OverviewView } from './overview.view.js';
import { QueryView } from './query.view.js';
import { SourceForm } from './source.form.js';
import { SOURCES } from './source.js';
import { useSourceMenu } from './use-source-menu.js';

const OVERVIEW = { value: '', label: 'Overview', needs: api.dataSources.get, View: OverviewView };
const TABS = [
  OVERVIEW,
  { value: 'query', label: 'Try a query', needs: api.dataSources.query, View: QueryView },
  { value: 'credentials', label: 'Credentials', needs: api.dataSources.credentials, View: CredentialsView },
  { value: 'history', label: 'History', needs: api.dataSources.history, View: HistoryView },
  { value: 'settings', label: 'Settings', needs: api.dataSources.update, View: SourceForm },
];

export default function SourcePage() {
  const { id = '' } = useParams();
  const can = useCan();
  const dialog = useDialog();
  const menu = useSourceMenu(dialog, useLeave(SOURCES.to));
  const query = useRead(api.dataSources.get, { id });
  const source = query.data;
  const [tab] = useParam('tab');
  const tabs = TABS.filter(({ needs }) => can(needs, source));
  const { value, View } = tabs.find((each) => each.value === tab) ?? OVERVIEW;
  const test = useWork(async () => passed(await client.dataSources.test({ id })), {
    also: [api.dataSources.test],
    done: (said) => said,
  });
  const description = source && (
    <div className="flex flex-wrap items-center gap-2">
      <HealthBadge health={source.health} />
      {!source.enabled && <Badge>Off</Badge>}
      <span className="min-w-0 wrap-anywhere">{source.base_url}</span>
    </div>
  );
  const actions = source && (
    <>
      {can(api.dataSources.test, source) && (
        <Button icon={PlugZap} busy={test.isPending} onClick={() => test.mutate(undefined)}>
          Test
        </Button>
      )}
      <Menu label={`Actions for ${source.name}`} items={menu(source)} />
    </>
  );
  return (
    <Page title={source?.name ?? 'Data source'} back={SOURCES} {...{ description, actions }}>
      <Loaded query={query}>
        {(shown) => (
          <>
            <Tabs label="Data source" param="tab" current={value} tabs={tabs} />
            <View key={shown.id} source={shown} />
          </>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}
