import { api, type GrantType } from '#lib/contracts';
import { client } from '../api/client.js';
import type { Lifecycle } from '../credentials/lifecycle.js';
import { ShownOnce } from '../ui/copy.js';

export const CLIENTS = { to: '/access/oauth-clients', label: 'OAuth clients' };

export const GRANT_WORDS: Record<GrantType, string> = {
  authorization_code: 'Signs users in',
  refresh_token: 'Keeps them signed in',
  client_credentials: 'Acts for itself',
};

export function SecretShown(props: { id: string; name: string; client_secret: string | null; onClose(): void }) {
  const values = { 'Client id': props.id, 'Client secret': props.client_secret ?? '' };
  return <ShownOnce title={`The secret of ${props.name}`} values={values} onClose={props.onClose} />;
}

export const OAUTH_CLIENTS: Lifecycle = {
  noun: 'client',
  enable: api.oauthClients.enable,
  disable: { operation: api.oauthClients.disable, follows: 'All its tokens stop until it is enabled again.' },
  remove: {
    operation: api.oauthClients.remove,
    follows: 'All its tokens stop for good, and what users allowed it is forgotten.',
  },
  regenerate: {
    operation: api.oauthClients.regenerate,
    follows: 'The old secret stops at once, and so do the tokens that it got for itself. Its users stay signed in.',
    work: async (id, onClose) => <SecretShown {...await client.oauthClients.regenerate({ id })} onClose={onClose} />,
  },
};
