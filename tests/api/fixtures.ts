import { groupOf } from '#lib/contracts';
import { eventually } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import pg from 'pg';
import { extensions } from './extensions.js';
import { MODEL } from './model.js';

// What the generated tests cannot read from a declaration. Each function gets the account that it works for:
// `client` is its typed client, `user` its owner, and `make(key)` runs an entry of `resources` and gives the value.

export const unique = () => `n-${randomUUID()}`;

/**
 * Makes a new resource, and gives its id or the value that stands for it in a path. The key is a path up to and
 * including the parameter. The second argument has the parameters that come before it.
 */
export const resources = {
  '/auth/me/tokens/{id}': ({ client }) => client.tokens.create({ name: unique(), scopes: ['agent:read'] }),
  '/roles/{id}': ({ client }) => client.roles.create({ name: unique(), permissions: ['agent:read'] }),
  '/roles/{id}/permissions/{permission}': () => 'agent:read',
  '/users/{id}': ({ user }) => user,
  '/users/{id}/roles/{role_id}': async ({ client, make }, { id }) => {
    const role_id = await make('/roles/{id}');
    await client.users.assignRole({ id, role_id });
    return role_id;
  },

  '/admin/accounts/{id}': async ({ newAccount }) => (await newAccount()).user.account_id,
  '/admin/services/identity/parked-events/{id}': parkedEvent('identity'),
  '/admin/services/billing/parked-events/{id}': parkedEvent('billing'),
  '/admin/services/orchestrator/parked-events/{id}': parkedEvent('orchestrator'),
  '/admin/services/secrets/parked-events/{id}': parkedEvent('secrets'),

  '/secrets/{name}': async ({ client }) => (await client.secrets.put({ name: unique(), value: 'the value' })).name,

  '/providers/{id}': ({ client, modelUrl }) =>
    client.providers.create({ name: unique(), type: 'openai-compatible', base_url: modelUrl, models: [{ id: MODEL }] }),
  '/agents/{id}': async ({ client, make }) =>
    client.agents.create({ name: unique(), provider_id: await make('/providers/{id}'), model: MODEL }),
  '/workforces/{id}': async ({ client, make }) =>
    client.workforces.create({ name: unique(), leader_id: await make('/agents/{id}'), approval: 'manual' }),
  '/executions/{id}': async ({ client, make }) => {
    const { id } = await client.executions.start({ id: await make('/workforces/{id}'), objective: 'Plan and wait.' });
    await eventually(async () =>
      expect(await client.executions.get({ id })).toMatchObject({ waiting_for: 'approval' }),
    );
    return id;
  },
};

/** The resource that an id in an operation's `example` refers to, by the field's name or by `group.field`. */
const references = {
  role_id: '/roles/{id}',
  provider_id: '/providers/{id}',
  agent_id: '/agents/{id}',
  agent_ids: '/agents/{id}',
  leader_id: '/agents/{id}',
  workforce_id: '/workforces/{id}',
  execution_id: '/executions/{id}',
};

/** By operation, where its `example` alone would not succeed: prepares what it needs, and gives fields to add. */
export const preparations = {
  'auth.register': () => ({ email: `${unique()}@example.com` }),
  'auth.login': ({ credentials }) => credentials,
  'auth.refresh': refreshToken,
  'auth.logout': refreshToken,
  'workforces.readFile': workspaceFile,
  'workforces.downloadFile': workspaceFile,
};

/** Keys of `resources` that are the same for every account. */
export const sharedByAll = [];

/** Operations that make what their path names, so that another account gets one of its own, and no 404. */
export const upserts = ['secrets.put'];

/** Operations that need no credential. The tests believe each declaration, so this makes opening one a deliberate act. */
export const openToAll = [
  'auth.register',
  'auth.login',
  'auth.refresh',
  'auth.logout',
  'auth.options',
  'wellKnown.jwks',
  'plans.list',
];

/** By operation, the fields that keep their valid value, such as one without which an outside service would be called. */
export const pinned = {};

/** By path, stand-ins on the one address that the services may call. Each has `handleRequest(request, response, path)`. */
export const mounts = {};

/** Settings of the instance, or functions that give one from the stand-ins' address. */
export const settings = {};

const referencesByService = {};

/** The key in `resources` of what a field of the operation's example refers to. */
export function referenceOf(operation, field) {
  const known = { ...references, ...referencesByService[operation.service] };
  return known[`${groupOf(operation)}.${field}`] ?? known[field];
}

async function featuresIn(folder) {
  const features = [];
  for (const file of existsSync(folder) ? await readdir(folder) : []) features.push(await import(join(folder, file)));
  return features;
}

// A feature may keep its own entries, under the same names, in a file of features/ or of its extension's test/api/.
// That file must not import this one.
for (const feature of await featuresIn(join(import.meta.dirname, 'features'))) take(feature, references);
for (const { name, folder, api } of extensions) {
  referencesByService[name] = {};
  if (`${name}ParkedEvents` in api) resources[`/admin/services/${name}/parked-events/{id}`] = parkedEvent(name);
  for (const feature of await featuresIn(join(folder, 'test/api'))) take(feature, referencesByService[name]);
}

function take(feature, itsReferences) {
  Object.assign(resources, feature.resources);
  Object.assign(itsReferences, feature.references);
  Object.assign(pinned, feature.pinned);
  Object.assign(mounts, feature.mounts);
  Object.assign(settings, feature.settings);
  Object.assign(preparations, feature.preparations);
  sharedByAll.push(...(feature.sharedByAll ?? []));
  openToAll.push(...(feature.openToAll ?? []));
  upserts.push(...(feature.upserts ?? []));
}

async function workspaceFile({ stack }, { id, path }) {
  await mkdir(join(stack.workspaceDir, id), { recursive: true });
  await writeFile(join(stack.workspaceDir, id, path), 'A brief.');
}

async function refreshToken({ client, credentials }) {
  const { refresh_token } = await client.auth.login(credentials);
  return { refresh_token };
}

/** Written to the table, since no request makes an event fail for good. */
function parkedEvent(service) {
  return async ({ stack }) => {
    const id = randomUUID();
    const database = new pg.Client(stack.databaseUrl(service));
    await database.connect();
    const insert = `INSERT INTO parked_events (id, event_id, type, payload, error) VALUES ($1, $2, 'gone', '{}', 'Failed.')`;
    await database.query(insert, [id, id]).finally(() => database.end());
    return id;
  };
}
