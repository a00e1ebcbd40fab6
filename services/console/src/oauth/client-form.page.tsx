import { api, type GrantType, type OauthClient } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { useRead } from '../api/reads.js';
import { PublicUrlNotice } from '../credentials/addresses.js';
import { ScopesField } from '../credentials/scopes.field.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice, Choices } from '../ui/choice.js';
import { Checkbox, FieldGroup, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { CLIENTS, GRANT_WORDS, SecretShown } from './client.lifecycle.js';

// An address may hold a comma, and never a space.
const settingsIn = (value: Values) => ({
  name: value('name'),
  redirect_uris: value('redirect_uris').split(/\s+/).filter(Boolean),
  scopes: value.data.getAll('scopes') as string[],
});

function RedirectsField({ initial = [] }: { initial?: string[] }) {
  return (
    <TextArea
      name="redirect_uris"
      label="Redirect addresses"
      hint="One to a line, matched exactly. Use https, or http on loopback. A public client may use a scheme of its own."
      placeholder="https://app.example.com/callback"
      defaultValue={initial.join('\n')}
      mono
    />
  );
}

function ScopesPart({ initial }: { initial?: string[] }) {
  return (
    <Card>
      <ScopesField initial={initial} hint="The most that it may ask for. With none, it can only learn who a user is." />
    </Card>
  );
}

function Buttons({ cancel, verb, busy }: { cancel: string; verb: string; busy: boolean }) {
  return (
    <>
      <LinkButton to={cancel}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={busy}>
        {verb}
      </Button>
    </>
  );
}

function NewClient() {
  const navigate = useNavigate();
  const [type, setType] = useState<OauthClient['type']>('confidential');
  const [signsIn, setSignsIn] = useState(true);
  const open = ({ id }: { id: string }) => navigate(`${CLIENTS.to}/${id}`, { replace: true });
  const create = useAct(api.oauthClients.create, {
    inForm: true,
    onSuccess: (made) => made.client_secret ?? open(made),
  });
  const made = create.data;
  const grant = (value: GrantType) => ({ name: 'grant_types', value, label: GRANT_WORDS[value] });
  return (
    <Page title="New OAuth client" description="Its type and grants cannot be changed later." back={CLIENTS}>
      <PublicUrlNotice feature="OAuth" />
      <Form
        mutation={create}
        onSubmit={(value) =>
          create.mutate({ ...settingsIn(value), type, grant_types: value.data.getAll('grant_types') as GrantType[] })
        }
        buttons={<Buttons cancel={CLIENTS.to} verb="Create client" busy={create.isPending} />}
      >
        <Card>
          <TextField
            name="name"
            label="Name"
            maxLength={100}
            hint="Users see it when they are asked to allow the app."
          />
          <div className="grid gap-x-8 gap-y-4 lg:grid-cols-2">
            <Choices label="Type">
              <Choice
                name="type"
                heading="Confidential"
                checked={type === 'confidential'}
                onChange={() => setType('confidential')}
              >
                It runs on a server, and keeps a secret.
              </Choice>
              <Choice name="type" heading="Public" checked={type === 'public'} onChange={() => setType('public')}>
                A page or a native app, which cannot keep one.
              </Choice>
            </Choices>
            <FieldGroup name="grant_types" label="Grants">
              <Checkbox
                {...grant('authorization_code')}
                hint="By an authorization code, with PKCE."
                checked={signsIn}
                onChange={({ target }) => setSignsIn(target.checked)}
              />
              {signsIn && (
                <Checkbox {...grant('refresh_token')} hint="By refresh tokens, for up to a year." defaultChecked />
              )}
              {type === 'confidential' && (
                <Checkbox
                  {...grant('client_credentials')}
                  hint="By client credentials, with all its scopes and no user."
                />
              )}
            </FieldGroup>
          </div>
          {signsIn && <RedirectsField />}
        </Card>
        <ScopesPart />
      </Form>
      {made?.client_secret && <SecretShown {...made} onClose={() => void open(made)} />}
    </Page>
  );
}

function EditClient({ id }: { id: string }) {
  const navigate = useNavigate();
  const query = useRead(api.oauthClients.get, { id });
  const to = `${CLIENTS.to}/${id}`;
  const save = useAct(api.oauthClients.update, {
    inForm: true,
    done: 'The client is saved.',
    onSuccess: () => navigate(to),
  });
  return (
    <Page
      title="Edit client"
      description="A scope that it loses is lost to its tokens too."
      back={{ to, label: query.data?.name ?? 'Client' }}
    >
      <Loaded query={query}>
        {({ name, grant_types, redirect_uris, scopes }) => (
          <Form
            mutation={save}
            onSubmit={(value) => save.mutate({ id, ...settingsIn(value) })}
            buttons={<Buttons cancel={to} verb="Save" busy={save.isPending} />}
          >
            <Card>
              <TextField name="name" label="Name" maxLength={100} defaultValue={name} />
              {grant_types.includes('authorization_code') && <RedirectsField initial={redirect_uris} />}
            </Card>
            <ScopesPart initial={scopes} />
          </Form>
        )}
      </Loaded>
    </Page>
  );
}

export default function ClientFormPage() {
  const { id } = useParams();
  return id ? <EditClient key={id} id={id} /> : <NewClient />;
}
