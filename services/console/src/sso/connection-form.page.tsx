import { api, fullPath, type Operation, type SsoConnection } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useRead } from '../api/reads.js';
import { Addresses, PublicUrlNotice, usePublicUrl } from '../credentials/addresses.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { CONNECTIONS, PROTOCOLS } from './connection.actions.js';
import { oidcAddresses, samlAddresses } from './connection.cards.js';
import { changesIn, slugOf } from './connection.rules.js';
import { certificatesIn, OidcFields, oidcIn, SamlFields, samlIn } from './provider.fields.js';
import { RulesFields, rulesIn } from './rules.fields.js';

async function create(value: Values): Promise<SsoConnection> {
  const provider = value('protocol') === 'oidc' ? { oidc: oidcIn(value) } : { saml: await samlIn(value) };
  return client.ssoConnections.create({
    ...rulesIn(value),
    ...provider,
    slug: value('slug'),
    enabled: value.data.has('enabled'),
  });
}

async function update(before: SsoConnection, value: Values): Promise<SsoConnection> {
  const { id, oidc, saml } = before;
  const certificates = saml?.certificates.flatMap(({ pem }) => certificatesIn(pem));
  const changes = {
    ...changesIn(before, rulesIn(value)),
    oidc: oidc ? changesIn(oidc, oidcIn(value)) : undefined,
    saml: saml ? changesIn({ ...saml, certificates }, await samlIn(value)) : undefined,
  };
  return Object.values(changes).some((each) => each !== undefined)
    ? client.ssoConnections.update({ id, ...changes })
    : before;
}

/** The provider asks for these before it gives what the rest of the form needs. */
function NewProvider() {
  const [protocol, setProtocol] = useState('oidc');
  const [name, setName] = useState('');
  const [typedSlug, setSlug] = useState<string>();
  const slug = typedSlug ?? slugOf(name);
  const base = usePublicUrl();
  const at = (operation: Operation) => `${base}${fullPath(operation).replace('{slug}', slug.trim().toLowerCase())}`;
  return (
    <>
      <Card title="Connection">
        <FieldRow>
          <TextField
            name="name"
            label="Name"
            maxLength={100}
            value={name}
            onChange={({ target }) => setName(target.value)}
          />
          <TextField
            name="slug"
            label="Short name"
            maxLength={50}
            hint="People type it to sign in. It cannot change."
            value={slug}
            onChange={({ target }) => setSlug(target.value)}
            mono
          />
        </FieldRow>
        <SelectField
          name="protocol"
          label="Protocol"
          options={Object.entries(PROTOCOLS).map(([value, label]) => ({ value, label }))}
          value={protocol}
          onChange={({ target }) => setProtocol(target.value)}
        />
      </Card>
      <Card title="Give the provider">
        {base && slug ? (
          <Addresses
            values={
              protocol === 'oidc'
                ? oidcAddresses(at(api.sso.callback))
                : samlAddresses(at(api.sso.acs), at(api.sso.metadata))
            }
          />
        ) : (
          <p className="text-sm text-muted">The addresses that it asks for follow from the short name.</p>
        )}
      </Card>
      <Card title="From the provider">{protocol === 'oidc' ? <OidcFields /> : <SamlFields />}</Card>
    </>
  );
}

function ConnectionForm({ connection }: { connection?: SsoConnection }) {
  const navigate = useNavigate();
  // Changes are judged against what the form began with, and not against what has been read since.
  const [before] = useState(connection);
  const save = useWork((value: Values) => (before ? update(before, value) : create(value)), {
    also: [api.ssoConnections.update, api.sso.offered],
    inForm: true,
    done: ({ name }) => `${name} is saved.`,
    onSuccess: ({ id }) => navigate(`${CONNECTIONS.to}/${id}`, { replace: true }),
  });
  return (
    <Form
      mutation={save}
      onSubmit={save.mutate}
      buttons={
        <>
          <LinkButton to={before ? `${CONNECTIONS.to}/${before.id}` : CONNECTIONS.to}>Cancel</LinkButton>
          <Button type="submit" variant="primary" busy={save.isPending}>
            {before ? 'Save' : 'Connect'}
          </Button>
        </>
      }
    >
      {before ? (
        <Card title="Provider">
          <TextField name="name" label="Name" maxLength={100} defaultValue={before.name} />
          {before.oidc ? <OidcFields oidc={before.oidc} /> : <SamlFields saml={before.saml} />}
        </Card>
      ) : (
        <NewProvider />
      )}
      <RulesFields connection={before} />
    </Form>
  );
}

function EditConnection({ id }: { id: string }) {
  const query = useRead(api.ssoConnections.get, { id });
  return (
    <Page
      title="Edit connection"
      description="Changing more than its name makes you a sponsor: it then reaches no further than you."
      back={{ to: `${CONNECTIONS.to}/${id}`, label: query.data?.name ?? 'Connection' }}
      narrow
    >
      <Loaded query={query}>{(connection) => <ConnectionForm connection={connection} />}</Loaded>
    </Page>
  );
}

export default function ConnectionFormPage() {
  const { id } = useParams();
  if (id) return <EditConnection key={id} id={id} />;
  return (
    <Page
      title="Connect a provider"
      description="You become its sponsor: it can give nobody more than you hold."
      back={CONNECTIONS}
      narrow
    >
      <PublicUrlNotice feature="Single sign-on" />
      <ConnectionForm />
    </Page>
  );
}
