import { api, type Secret } from '#lib/contracts';
import { client } from '../api/client.js';
import { named } from './places.js';

export const CHANGES = [api.secrets.list, api.rotators.list];

export const DELETING =
  'Agents and programs can no longer read the value, and rotation stops. You can undelete it from the deleted secrets.';
export const DESTROYING =
  'Every version is destroyed for good, with any rotator. The record of reads stays. This cannot be undone.';

/** Several deleted secrets can have one name. */
export const deleted = (secret: Secret) => ({ ...named(secret), secret_id: secret.id });

export const deletionOf = (secret: Secret) => ({
  title: `Delete ${secret.name}?`,
  description: DELETING,
  submit: 'Delete',
  work: () => client.secrets.remove(named(secret)),
  changes: CHANGES,
  done: `${secret.name} deleted.`,
});

export const destructionOf = (secret: Secret) => ({
  title: `Destroy ${secret.name}?`,
  description: DESTROYING,
  submit: 'Destroy',
  work: () => client.secrets.destroy(deleted(secret)),
  changes: CHANGES,
  done: `${secret.name} destroyed.`,
});
