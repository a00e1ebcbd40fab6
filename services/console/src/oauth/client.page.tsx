import { api, type OauthClient } from '#lib/contracts';
import { Pencil } from 'lucide-react';
import { useParams } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Addresses, Lines, PublicUrlNotice, usePublicUrl } from '../credentials/addresses.js';
import { Hint, StandingBadge, TimeOrNever } from '../credentials/columns.js';
import { useLifecycle } from '../credentials/lifecycle.js';
import { Made } from '../credentials/made.js';
import { ScopesCard } from '../credentials/scopes.field.js';
import { LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { CLIENTS, GRANT_WORDS, OAUTH_CLIENTS } from './client.lifecycle.js';

function Details({ app }: { app: OauthClient }) {
  const issuer = usePublicUrl();
  return (
    <>
      <PublicUrlNotice feature="OAuth" />
      <div className="grid gap-5 lg:grid-cols-2">
        <Card title="Details">
          <Facts
            facts={[
              ['Type', words(app.type)],
              ['Secret', app.hint ? <Hint hint={app.hint} /> : 'None'],
              ['Grants', <Lines lines={app.grant_types.map((grant) => GRANT_WORDS[grant])} />],
              app.redirect_uris.length > 0 && ['Redirects to', <Lines lines={app.redirect_uris} />],
              ['Made', <Made {...app} />],
              ['Last used', <TimeOrNever at={app.last_used_at} />],
            ]}
          />
        </Card>
        <Card title="Give the app" aside={app.redirect_uris.length > 0 && 'It must use PKCE with S256.'}>
          <Addresses
            values={{
              'Client id': app.id,
              ...(issuer && { Issuer: issuer, Discovery: `${issuer}/.well-known/openid-configuration` }),
            }}
          />
        </Card>
      </div>
      <ScopesCard scopes={app.scopes} note="The most that it may ask for, besides who the user is." />
    </>
  );
}

export default function ClientPage() {
  const { id = '' } = useParams();
  const query = useRead(api.oauthClients.get, { id });
  const can = useCan();
  const dialog = useDialog();
  const { menu } = useLifecycle(OAUTH_CLIENTS, dialog, useLeave(CLIENTS.to));
  const { data } = query;
  return (
    <Page
      title={data?.name ?? 'OAuth client'}
      description={data && <StandingBadge enabled={data.enabled} />}
      back={CLIENTS}
      actions={
        data && (
          <>
            {can(api.oauthClients.update, data) && (
              <LinkButton icon={Pencil} to="edit">
                Edit
              </LinkButton>
            )}
            <Menu label={`Actions for ${data.name}`} items={menu(data, { hasSecret: data.type === 'confidential' })} />
          </>
        )
      }
    >
      <Loaded query={query}>{(app) => <Details app={app} />}</Loaded>
      {dialog.shown}
    </Page>
  );
}
