import { extensionPrefix, fullPath, hasBody, isVaultPath, methodsOf, pathFields } from '#lib/contracts';
import { randomUUID } from 'node:crypto';
import { extensions } from './extensions.js';
import { openToAll, preparations, referenceOf, sharedByAll, upserts } from './fixtures.js';
import { itForEach } from './part.js';
import { idFieldsOf, isAdministrative, isId, needsPermission, operations, parametersOf } from './table.js';
import { expectAccepted, pathInput, validInput } from './valid-input.js';

export function accessCases(world, part) {
  const { where } = part;
  const outcome = ({ status, body }) => ({
    status,
    code: body.code,
    error: body.error,
    details: body.details,
    errors: body.errors,
  });

  /** Who may call is decided first, so these calls name nothing real and carry a body that could change nothing. */
  function knock(token, operation, headers = {}) {
    const input = Object.fromEntries(pathFields(operation.path).map((name) => [name, randomUUID()]));
    return world.send(token, operation, input, { headers, ...(hasBody(operation.method) && { body: '{' }) });
  }

  const speaksVault = (operation) => isVaultPath(fullPath(operation));
  const vaultsRefusal = (sentence) => ({ status: 403, body: { errors: ['permission denied', sentence] } });

  const tokenWith = (scopes) => world.admin.client.tokens.create({ name: randomUUID(), scopes });

  it('serves the operations of the table, and no other', async () => {
    const { paths } = await (await fetch(`${world.stack.url}/api/openapi.json`)).json();
    const served = Object.entries(paths).flatMap(([path, at]) =>
      Object.keys(at).map((m) => `${m.toUpperCase()} ${path}`),
    );
    const routesOf = (each) => methodsOf(each).map((method) => `${method} ${fullPath(each).replace('*', '')}`);
    // An extension's console pages are served by the runtime, so their route is in no table.
    const pages = extensions
      .filter(({ operations }) => part.served.includes(operations[0]))
      .map(({ name }) => `GET ${extensionPrefix(name)}console/{version}/{name}`);
    expect(served.sort()).toEqual([...part.served.flatMap(routesOf), ...pages].sort());
  });

  it('opens only these operations to everyone', () => {
    const open = part.operations.filter(({ access, guests }) => access === 'public' || guests).map(({ id }) => id);
    const listed = openToAll.filter((id) => part.operations.some((each) => each.id === id));
    const advice = 'Each must be in "openToAll", in tests/api/fixtures.ts or in the fixtures of its feature.';
    expect({ advice, open: open.sort() }).toEqual({ advice, open: listed.sort() });
  });

  describe('401 without a valid credential', () => {
    let revoked;
    async function revokedToken() {
      const { id, token } = await tokenWith(['*']);
      await world.admin.client.tokens.revoke({ id });
      return token;
    }

    // One check in the gateway serves them all.
    itForEach(
      where(({ access }) => access !== 'public', 8),
      async (operation) => {
        const answers = [
          await knock('not-a-token', operation),
          await knock(undefined, operation, { 'x-api-key': await (revoked ??= revokedToken()) }),
        ];
        // A wrong credential never makes a guest.
        if (operation.guests) expect((await knock(undefined, operation)).status).not.toBe(401);
        else
          answers.push(
            await knock(undefined, operation),
            await knock(undefined, operation, { accept: 'text/event-stream' }),
          );
        const refusal = speaksVault(operation)
          ? vaultsRefusal(expect.any(String))
          : { status: 401, body: { code: 'UNAUTHENTICATED' } };
        for (const answer of answers) expect(answer).toMatchObject(refusal);
        expect((await knock(world.admin.token, operation)).status).not.toBe(refusal.status);
      },
    );
  });

  describe('403 without the permission, naming it', () => {
    const permissions = [...new Set(part.operations.filter(needsPermission).map(({ access }) => access))];
    const tokens = {};
    const holding = async (...scopes) => (await (tokens[scopes.join()] ??= tokenWith(scopes))).token;

    // One check of the declaration serves them all.
    itForEach(where(needsPermission, 6), async (operation) => {
      const { access, narrowable, live } = operation;
      const permission = `${access}:*`;
      const error = expect.stringContaining(permission);
      const refusal = speaksVault(operation)
        ? { status: 403, errors: vaultsRefusal(error).body.errors }
        : { status: 403, code: 'FORBIDDEN', error, details: { permission } };
      const allOthers = await holding(...permissions.filter((other) => other !== access));

      expect(outcome(await knock(allOthers, operation))).toEqual(refusal);
      if (live) expect(outcome(await knock(allOthers, operation, { accept: 'text/event-stream' }))).toEqual(refusal);
      if (!narrowable) expect(outcome(await knock(await holding(`${access}:own`), operation))).toEqual(refusal);
      if (isAdministrative(operation)) expect(outcome(await knock(world.owner.token, operation))).toEqual(refusal);
      expect(outcome(await knock(await holding(access), operation))).not.toEqual(refusal);
    });
  });

  const ownedParameters = (operation) => parametersOf(operation).filter(({ key }) => !sharedByAll.includes(key));
  const isPerAccount = (operation) => operation.access !== 'public' && !isAdministrative(operation);

  /** Then a stranger needs nothing of their own to call it, and making that would double the test's cost. */
  const namesOneThing = (operation) =>
    parametersOf(operation).length === 1 && idFieldsOf(operation.example).length === 0 && !preparations[operation.id];

  /** What the owner reads at each resource of the path, where there is an operation to read it. */
  async function ownersView(operation, input) {
    const readers = operations.filter(
      ({ method, path }) => method === 'GET' && ownedParameters(operation).some(({ key }) => key === path),
    );
    return Promise.all(readers.map(async (reader) => (await world.owner.send(reader, input)).body.data));
  }

  describe("404 for another account's resource, which stays as it was and which its owner reaches", () => {
    itForEach(
      where((each) => isPerAccount(each) && ownedParameters(each).length > 0),
      async (operation) => {
        const { owner, stranger, admin } = world;
        const owners = await validInput(operation, owner);
        const strangers = namesOneThing(operation) ? owners : await validInput(operation, stranger);
        const inPath = ownedParameters(operation).map(({ name }) => [name, owners[name]]);
        const foreign = { ...strangers, ...Object.fromEntries(inPath) };
        const before = await ownersView(operation, Object.fromEntries(inPath));

        const answer = outcome(await stranger.send(operation, foreign));
        if (upserts.includes(operation.id)) expect(answer.status).toBeLessThan(300);
        else {
          expect(answer).toMatchObject({ status: 404, code: 'NOT_FOUND' });
          // The answer does not tell that it exists, and even `*:*:*` stays in its own account.
          expect(outcome(await stranger.send(operation, { ...foreign, [inPath[0][0]]: randomUUID() }))).toEqual(answer);
          expect((await admin.send(operation, foreign)).status).toBe(404);
        }
        if (operation.guests) expect((await world.send(undefined, operation, foreign)).status).toBe(404);
        if (operation.live) {
          const headers = { accept: 'text/event-stream' };
          expect(outcome(await stranger.send(operation, foreign, { headers }))).toEqual(answer);
        }
        // Nor is it found under a parent of the stranger's own.
        for (const [name, value] of inPath.slice(1).filter(([, value]) => isId(value)))
          expect((await stranger.send(operation, { ...strangers, [name]: value })).status).toBe(404);

        expect(await ownersView(operation, Object.fromEntries(inPath))).toEqual(before);
        expectAccepted(operation, await owner.send(operation, owners));
      },
    );
  });

  describe("another account's id in a body or a query is answered like an id that never was", () => {
    const rows = where((each) => isPerAccount(each) && idFieldsOf(each.example).length > 0).flatMap((operation) =>
      idFieldsOf(operation.example).map((field) => ({ id: `${operation.id}, in ${field}`, field, operation })),
    );

    itForEach(rows, async ({ field, operation }) => {
      const { owner, stranger } = world;
      const answerFor = async (id) => {
        const answer = await stranger.send(operation, await validInput(operation, stranger, { [field]: id }));
        return JSON.parse(JSON.stringify(outcome(answer)).replaceAll(id, 'ID'));
      };
      const owners = await pathInput({ path: referenceOf(operation, field) }, owner);
      const answer = await answerFor(Object.values(owners).at(-1));
      expect([404, 422]).toContain(answer.status);
      expect(answer).toEqual(await answerFor(randomUUID()));
      expectAccepted(operation, await stranger.send(operation, await validInput(operation, stranger)));
    });
  });

  describe("a list has nothing of another account's", () => {
    const itemOf = (list) =>
      operations.flatMap(parametersOf).find(({ key }) => key.replace(/\/{\w+}$/, '') === list.path);
    const isOwnedList = (each) => each.kind === 'list' && isPerAccount(each) && !pathFields(each.path).length;
    const rows = where((each) => isOwnedList(each) && itemOf(each) && !sharedByAll.includes(itemOf(each).key));

    itForEach(rows, async (operation) => {
      const owner = await world.owner.newAccount();
      const [value] = Object.values(await pathInput({ path: itemOf(operation).key }, owner));
      const listedFor = async (account) => JSON.stringify((await account.send(operation, { per_page: 100 })).body.data);
      expect(await listedFor(owner)).toContain(value);
      expect(await listedFor(await owner.newAccount())).not.toContain(value);
      if (operation.guests)
        expect(JSON.stringify((await world.send(undefined, operation, {})).body)).not.toContain(value);
    });
  });
}
