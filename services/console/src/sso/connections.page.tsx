import { api, type SsoConnection } from '#lib/contracts';
import { Fingerprint, Plus } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { PublicUrlNotice } from '../credentials/addresses.js';
import { StandingBadge } from '../credentials/columns.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { CONNECTIONS, PROTOCOLS, useConnectionMenu } from './connection.actions.js';

export default function ConnectionsPage() {
  const connections = useList(api.ssoConnections.list, {});
  const dialog = useDialog();
  const menu = useConnectionMenu(dialog);
  return (
    <Page
      title="Single sign-on"
      description="The identity providers that sign your people in, and give them their roles."
      actions={
        useCan()(api.ssoConnections.create) && (
          <LinkButton variant="primary" icon={Plus} to={`${CONNECTIONS.to}/new`}>
            Connect a provider
          </LinkButton>
        )
      }
    >
      <PublicUrlNotice feature="Single sign-on" />
      <ListTable<SsoConnection>
        label="Connections"
        query={connections}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Connection',
            cell: ({ id, name, enabled, oidc, saml }) => (
              <RowTitle to={`${CONNECTIONS.to}/${id}`} name={name} badges={<StandingBadge enabled={enabled} />}>
                {oidc?.issuer ?? saml?.entity_id}
              </RowTitle>
            ),
          },
          { heading: 'Short name', minor: true, cell: ({ slug }) => <code className="text-xs">{slug}</code> },
          { heading: 'Protocol', minor: true, cell: ({ protocol }) => PROTOCOLS[protocol] },
          {
            heading: 'Domains',
            minor: true,
            cell: ({ allowed_domains: domains }) =>
              domains.length > 0 ? <span className="line-clamp-2">{domains.join(', ')}</span> : <None>Any</None>,
          },
        ]}
        menu={menu}
        empty={
          <Empty icon={Fingerprint} title="No provider is connected">
            Connect one by OpenID Connect or SAML. People then become users at their first sign-in, with roles by their
            groups.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
