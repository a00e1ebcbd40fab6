import { api, type OauthClient } from '#lib/contracts';
import { AppWindow, Plus } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { lastUsed, scopesColumn, StandingBadge } from '../credentials/columns.js';
import { useLifecycle } from '../credentials/lifecycle.js';
import { LinkButton } from '../ui/button.js';
import { words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { CLIENTS, GRANT_WORDS, OAUTH_CLIENTS } from './client.lifecycle.js';

export default function ClientsPage() {
  const clients = useList(api.oauthClients.list, {});
  const dialog = useDialog();
  const { menu, bulk } = useLifecycle(OAUTH_CLIENTS, dialog);
  return (
    <Page
      title="OAuth clients"
      description="Apps that sign your users in with Retinue, or call the API for themselves."
      actions={
        useCan()(api.oauthClients.create) && (
          <LinkButton variant="primary" icon={Plus} to={`${CLIENTS.to}/new`}>
            New client
          </LinkButton>
        )
      }
    >
      <ListTable<OauthClient>
        label="OAuth clients"
        query={clients}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Client',
            cell: ({ id, name, enabled, redirect_uris }) => (
              <RowTitle to={`${CLIENTS.to}/${id}`} name={name} badges={<StandingBadge enabled={enabled} />}>
                {redirect_uris[0] ?? GRANT_WORDS.client_credentials}
              </RowTitle>
            ),
          },
          { heading: 'Type', minor: true, cell: ({ type }) => words(type) },
          scopesColumn,
          lastUsed,
        ]}
        menu={(row) => menu(row, { hasSecret: row.type === 'confidential' })}
        bulk={bulk}
        empty={
          <Empty icon={AppWindow} title="No OAuth clients yet">
            Register an app, and it can offer “Sign in with Retinue” to the users of this account.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
