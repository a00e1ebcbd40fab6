import type { SsoConnection } from '#lib/contracts';
import { Addresses, Lines } from '../credentials/addresses.js';
import { StandingBadge } from '../credentials/columns.js';
import { RoleBadges } from '../credentials/role.badges.js';
import { useGivableRoles } from '../credentials/roles.field.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { Table } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { CLAIM_WORDS, MATCH_WORDS } from './connection.rules.js';

export const oidcAddresses = (redirect: string) => ({ 'Redirect URI': redirect });
export const samlAddresses = (acs: string, entity: string) => ({
  'ACS or reply URL': acs,
  'Entity id, audience and metadata URL': entity,
});

function ProviderCard({ oidc, saml, claims }: SsoConnection) {
  const named = Object.entries(CLAIM_WORDS).flatMap(([claim, label]) => {
    const name = claims[claim as keyof typeof claims];
    return name ? `${label}: ${name}` : [];
  });
  const certificates = saml?.certificates.map(({ fingerprint, subject, expires_at }) => (
    <div key={fingerprint} className="not-last:mb-2">
      {subject}, until <Time at={expires_at} /> <StandingBadge expires_at={expires_at} />
      <code className="block text-xs text-muted">{fingerprint}</code>
    </div>
  ));
  return (
    <Card title="Provider">
      <Facts
        facts={[
          oidc && ['Issuer', oidc.issuer],
          oidc && ['Client id', oidc.client_id],
          oidc && ['Client secret', oidc.has_client_secret ? 'Kept in the vault' : 'None'],
          oidc && ['Scopes', oidc.scopes.join(', ')],
          saml && ['Entity id', saml.entity_id],
          saml && ['Sign-in URL', saml.sign_in_url],
          saml && ['Certificates', certificates],
          ['Claims', named.length > 0 ? <Lines lines={named} /> : 'The usual names'],
        ]}
      />
    </Card>
  );
}

function RolesCard({ default_role_ids, role_mappings }: SsoConnection) {
  const { nameOf } = useGivableRoles();
  const rows = [
    { who: <span className="text-muted">Everyone</span>, ids: default_role_ids },
    ...[...new Set(role_mappings.map(({ group }) => group))].map((group) => ({
      who: <span className="wrap-anywhere">{group}</span>,
      ids: role_mappings.flatMap((mapping) => (mapping.group === group ? mapping.role_id : [])),
    })),
  ];
  return (
    <Card title="Roles" aside="Set at each sign-in." flush>
      <Table
        label="Roles by group"
        rows={rows}
        columns={[
          { heading: 'Group at the provider', cell: ({ who }) => who },
          { heading: 'Gets', cell: ({ ids }) => <RoleBadges names={ids.map(nameOf)} /> },
        ]}
      />
    </Card>
  );
}

export function ConnectionCards({ connection, onAdopt }: { connection: SsoConnection; onAdopt?: () => void }) {
  const { oidc, saml, allowed_domains, create_users, match_email, sponsors } = connection;
  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <div className="min-w-0 space-y-5">
        <ProviderCard {...connection} />
        <Card title="Who gets in">
          <Facts
            facts={[
              ['Domains', allowed_domains.join(', ') || 'Any'],
              ['Newcomers', create_users ? 'Become users at their first sign-in' : 'Are refused'],
              ['Match by email', MATCH_WORDS[match_email]],
            ]}
          />
        </Card>
        <RolesCard {...connection} />
      </div>
      <div className="min-w-0 space-y-5">
        <Card title="Give the provider">
          {oidc && <Addresses values={oidcAddresses(oidc.redirect_uri)} />}
          {saml && <Addresses values={samlAddresses(saml.acs_url, saml.sp_entity_id)} />}
        </Card>
        <Card title="Give your people">
          <Addresses values={{ 'Sign-in page': connection.sign_in_page, 'Short name': connection.slug }} />
        </Card>
        <Card title="Sponsors" aside={onAdopt && <Button onClick={onAdopt}>Adopt</Button>}>
          <p className="text-sm font-medium wrap-anywhere">
            <Lines lines={[...new Set(sponsors.map(({ email }) => email))]} />
          </p>
          <p className="text-sm text-muted">
            The connection reaches no further than each of them. If one is suspended, nobody can sign in by it, so adopt
            it before a sponsor leaves.
          </p>
        </Card>
      </div>
    </div>
  );
}
