import { clientOf, createClient } from '#lib/client';
import { fullPath, pathFields, takesJson } from '#lib/contracts';
import { eventually, liftLimits, startStack } from '#lib/testing';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { extensions } from './extensions.js';
import { mounts, resources, settings, unique } from './fixtures.js';
import { startModel } from './model.js';
import { isAdministrative, needsPermission } from './table.js';

export const START_LIMIT_MS = 240_000;

/** Text that is already percent-encoded or JSON, rightly or not, and is sent as it is. */
export class Raw {
  constructor(readonly raw: string) {}
}

const encoded = (value) => (value instanceof Raw ? value.raw : encodeURIComponent(String(value).toWellFormed()));

const json = (fields) =>
  JSON.stringify(fields, (_, value) => (value instanceof Raw ? `<raw>${value.raw}</raw>` : value)).replace(
    /"<raw>(.*?)<\/raw>"/g,
    '$1',
  );

/** Unlike the typed client and `fetch`, this mends and refuses nothing. */
function wireForm(operation, given) {
  // A preparation gives a signed operation its `headers`.
  const { file = '', headers, ...fields } = given;
  const hasFile = operation.upload || operation.signed;
  const input = hasFile ? fields : given;
  const path = fullPath(operation).replace(/\{(\w+)\*?\}/g, (_, name) => encoded(input[name]));
  const inPath = pathFields(operation.path);
  const rest = Object.entries(input).filter(([name, value]) => !inPath.includes(name) && value !== undefined);
  if (takesJson(operation)) return { path, body: json(Object.fromEntries(rest)) };
  const query = rest.flatMap(([name, value]) => [value].flat().map((each) => `${name}=${encoded(each)}`));
  return {
    path: query.length > 0 ? `${path}?${query.join('&')}` : path,
    ...(hasFile && { body: file, signature: headers }),
  };
}

/** The real processes, a model on loopback that is all they may call, and three accounts. */
export async function startWorld() {
  const model = await startModel(mounts);
  // The suite sends hundreds of wrong passwords from one address.
  const unthrottled = { RETINUE_LOGIN_TRIES_PER_MINUTE: '1000000', RETINUE_LOGIN_FAILURES_PER_USER: '1000000' };
  const own = Object.entries(settings).map(([name, value]) => [name, value.call ? value(model.url) : value]);
  const env = { RETINUE_EGRESS_ALLOW: new URL(model.url).host, ...unthrottled, ...Object.fromEntries(own) };
  const stack = await startStack({ env }).catch(async (error) => {
    await model.stop();
    throw error;
  });
  const agent = new Agent({ keepAlive: true });
  const anyone = createClient({ baseUrl: stack.url });

  /** `changes` may have `headers` to add, and a `body` to send in place of the input's. */
  async function send(token, operation, input, changes = {}) {
    const { path, body, signature } = { ...wireForm(operation, input), ...changes };
    const headers = {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body !== undefined && { 'content-type': operation.upload ? 'application/octet-stream' : 'application/json' }),
      ...signature,
      ...changes.headers,
    };
    const sent = request(stack.url, { agent, method: operation.method, path, headers }).end(body && Buffer.from(body));
    const [response] = await once(sent, 'response');
    const answer = await text(response);
    const isJson =
      response.headers['content-type']?.startsWith('application/json') && !response.headers['content-disposition'];
    return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(answer) : answer };
  }

  function accountOf(credentials, { user, access_token: token }) {
    const account = {
      stack,
      newAccount,
      credentials,
      user,
      token,
      modelUrl: `${model.url}/v1`,
      standInUrl: model.url,
      client: Object.assign(
        createClient({ baseUrl: stack.url, token }),
        ...extensions.map(({ api }) => clientOf(api, { baseUrl: stack.url, token })),
      ),
      send: (...call) => send(token, ...call),
      async make(key, parameters = {}) {
        const made = await resources[key](account, parameters);
        return made.id ?? made;
      },
    };
    return account;
  }

  async function newAccount() {
    const credentials = { email: `${unique()}@example.com`, password: unique() };
    return accountOf(credentials, await anyone.auth.register({ ...credentials, name: 'Owner' }));
  }

  /** No plan's limit may stand in for the refusal that a test looks for. */
  async function unlocked(admin) {
    const account = await newAccount();
    await liftLimits(admin.client, account.client);
    return account;
  }

  async function stop() {
    agent.destroy();
    await stack.stop();
    await model.stop();
  }

  try {
    const admin = accountOf(stack.admin, await anyone.auth.login(stack.admin));
    const [owner, stranger] = [await unlocked(admin), await unlocked(admin)];
    const callerOf = (operation) => (isAdministrative(operation) ? admin : owner);
    /** Starts an extension, and waits until the gateway has its routes and identity its permissions. */
    async function add({ name, operations }) {
      await stack.addExtension(name);
      const scopes = [...new Set(operations.filter(needsPermission).map(({ access }) => access))];
      await eventually(async () => {
        const { paths } = await (await fetch(`${stack.url}/api/openapi.json`)).json();
        expect(Object.keys(paths)).toContain(fullPath(operations[0]).replace('*', ''));
        await admin.client.tokens.create({ name: unique(), scopes });
      });
    }
    return { stack, admin, owner, stranger, callerOf, send, add, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
