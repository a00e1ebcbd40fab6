import { api, type OauthClient } from '#lib/contracts';
import { AppWindow } from 'lucide-react';
import { useList } from '../api/reads.js';
import { Lines } from '../credentials/addresses.js';
import { lastUsed, scopesColumn, StandingBadge } from '../credentials/columns.js';
import { type Lifecycle, useLifecycle } from '../credentials/lifecycle.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';

const SELF_REGISTERED: Lifecycle = {
  noun: 'client',
  enable: api.selfRegisteredClients.enable,
  disable: {
    operation: api.selfRegisteredClients.disable,
    follows: 'Its tokens stop in every account, until it is enabled again.',
  },
};

export default function SelfRegisteredPage() {
  const clients = useList(api.selfRegisteredClients.list, {});
  const dialog = useDialog();
  const { menu, bulk } = useLifecycle(SELF_REGISTERED, dialog);
  return (
    <Page
      title="Self-registered apps"
      description="OAuth clients that registered themselves. Nobody vouches for their names, so judge them by where they redirect."
    >
      <ListTable<OauthClient>
        label="Self-registered apps"
        query={clients}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'App',
            cell: ({ name, enabled, redirect_uris }) => (
              <>
                <RowTitle name={name} badges={<StandingBadge enabled={enabled} />} />
                <p className="wrap-anywhere text-muted">
                  <Lines lines={redirect_uris} />
                </p>
              </>
            ),
          },
          scopesColumn,
          { heading: 'Registered', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          lastUsed,
        ]}
        menu={menu}
        bulk={bulk}
        empty={
          <Empty icon={AppWindow} title="No app has registered itself">
            Apps such as MCP clients can, while <code>RETINUE_OAUTH_SELF_REGISTRATION</code> is on.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
