import { asService, createClient } from '#lib/client';
import { eventually, inFull } from '#lib/testing';
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import pg from 'pg';
import { startReports } from '../../libs/verifier/examples/nest.js';
import { clientOf, LIMIT_MS, register, signInAdmin, whenEnded } from './setup.js';

export function credentialCases(stack) {
  let admin;
  let gateways;
  beforeAll(async () => {
    admin = await signInAdmin(stack);
    gateways = [stack.url, `http://127.0.0.1:${(await stack.addReplica('gateway')).port}`];
  }, LIMIT_MS);

  async function get(url, token) {
    const response = await fetch(url, { headers: token ? { authorization: `Bearer ${token}` } : {} });
    return { status: response.status, body: await response.json() };
  }

  const newRole = () => admin.client.roles.create({ name: randomUUID(), permissions: ['agent:read'] });

  describe('on two gateways', () => {
    // A gateway forgets a principal by itself after 30 seconds. To be sooner, it must have heard of the change.
    const WELL_BEFORE_THE_CACHE_ENDS = { timeoutMs: 15_000 };

    async function colleague() {
      const role = await newRole();
      const { link } = await admin.client.invitations.create({
        email: `${randomUUID()}@example.com`,
        role_ids: [role.id],
      });
      const invitation = { token: link.token, name: 'Colleague', password: randomUUID() };
      const { user, access_token: token } = await clientOf(stack).invitations.accept(invitation);
      return { id: user.id, role_id: role.id, token };
    }

    async function expectChange(token, change, status) {
      const statuses = () =>
        Promise.all(gateways.map(async (url) => (await get(`${url}/api/v1/agents`, token)).status));
      // Again, since an answer that crossed the event of an earlier change is not cached.
      for (let time = 0; time < 3; time++) await eventually(async () => expect(await statuses()).toEqual([200, 200]));
      await change();
      await eventually(async () => expect(await statuses()).toEqual([status, status]), WELL_BEFORE_THE_CACHE_ENDS);
    }

    it('a revoked token stops', async () => {
      const { id, token } = await admin.client.tokens.create({ name: 'Reader', scopes: ['agent:read'] });
      await expectChange(token, () => admin.client.tokens.revoke({ id }), 401);
    });

    it('a disabled key stops', async () => {
      const { id, token } = await admin.client.agentKeys.create({ name: 'Reader', clearance: 'observer' });
      await expectChange(token, () => admin.client.agentKeys.disable({ id }), 401);
    });

    it('a removed role allows nothing more', async () => {
      const { id, role_id, token } = await colleague();
      await expectChange(token, () => admin.client.users.unassignRole({ id, role_id }), 403);
    });

    it('a suspended user is refused', async () => {
      const { id, token } = await colleague();
      await expectChange(token, () => admin.client.users.suspend({ id }), 401);
    });
  });

  inFull(
    "an operator's agent key runs a workforce, in its own name",
    async () => {
      const { id, token } = await admin.client.agentKeys.create({ name: 'Runner', clearance: 'operator' });
      const client = clientOf(stack, token);
      const workforce = await eventually(async () => {
        const { items } = await client.workforces.list();
        expect(items).not.toEqual([]);
        return items[0];
      });
      await admin.client.workforces.update({ id: workforce.id, approval: 'auto' });
      const execution = await whenEnded(
        client,
        await client.executions.start({ id: workforce.id, objective: 'Be brief.' }),
      );
      expect(execution).toMatchObject({ status: 'completed' });
      const { started_by } = await client.executions.receipt({ id: execution.id });
      expect(started_by).toMatchObject({ credential_kind: 'agent_key', credential_id: id });
    },
    LIMIT_MS,
  );

  it("a service's client replaces a lost key once, and a lasting 403 costs one more", async () => {
    const { id, name, enrolment_secret } = await admin.client.serviceAccounts.create({
      name: 'reports',
      role_ids: [(await newRole()).id],
    });
    const client = createClient(asService({ baseUrl: stack.url, name, enrolmentSecret: enrolment_secret }));
    const keys = async () => (await admin.client.serviceAccounts.keys({ id })).items.map((key) => key.id);
    const together = (call) => Promise.allSettled(Array.from({ length: 10 }, () => call()));
    expect(await client.auth.me()).toMatchObject({ id, name });
    const first = await keys();

    // As after a day. Any change of authority then empties the gateway's cache.
    const database = new pg.Client(stack.databaseUrl('identity'));
    await database.connect();
    await database.query(`UPDATE service_keys SET expires_at = now() - interval '1s'`).finally(() => database.end());
    await admin.client.roles.remove({ id: (await newRole()).id });
    await eventually(async () => {
      await together(client.agents.list);
      expect(await keys()).toHaveLength(1);
    });
    expect(await keys()).not.toEqual(first);
    expect((await together(client.agents.list)).map(({ status }) => status)).toEqual(Array(10).fill('fulfilled'));

    for (let round = 0; round < 3; round++)
      for (const { reason } of await together(client.secrets.list)) expect(reason.status).toBe(403);
    expect(await keys()).toHaveLength(2);
  });

  describe('the examples of a verifier', () => {
    it('the Nest service checks the credential, its account and its permissions by RPC', async () => {
      const { account_id } = admin.user;
      const { url, stop } = await startReports({ natsUrl: stack.natsUrl('verifier'), accountId: account_id, port: 0 });
      try {
        const keyWith = (scope) => admin.client.apiKeys.create({ name: 'Reports', scopes: [scope] });
        const [reader, other] = [await keyWith('execution:read'), await keyWith('agent:read')];
        const reports = (token) => get(`${url}/reports`, token);
        expect((await get(`${url}/health`)).status).toBe(200);
        expect((await get(`${url}/me`)).status).toBe(401);
        expect((await get(`${url}/me`, other.token)).body).toMatchObject({ credential_id: other.id });
        expect(await reports(reader.token)).toEqual({ status: 200, body: { account_id, reports: [] } });
        expect((await reports(other.token)).body).toEqual({
          statusCode: 403,
          message: 'This needs the permission execution:read:*.',
        });
        expect((await reports((await register(stack)).access_token)).body.message).toMatch(/another account/);
        await admin.client.apiKeys.remove({ id: reader.id });
        expect((await reports(reader.token)).body).toEqual({
          statusCode: 401,
          message: expect.stringMatching(/revoked/),
        });
      } finally {
        await stop();
      }
    });

    it("the plain service checks an access token's signature, and tells an outage from a bad token", async () => {
      async function answers(RETINUE_URL, tokens) {
        const options = { env: { RETINUE_URL, PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] };
        const child = spawn(process.execPath, ['libs/verifier/examples/plain.js'], options);
        try {
          const [url] = await once(createInterface(child.stdout), 'line');
          return await Promise.all(tokens.map((token) => get(url, token)));
        } finally {
          child.kill();
        }
      }
      const [head, , signature] = admin.access_token.split('.');
      const altered = [head, (await register(stack)).access_token.split('.')[1], signature].join('.');
      const [good, ...bad] = await answers(stack.url, [admin.access_token, altered, admin.refresh_token, undefined]);
      expect(good).toEqual({ status: 200, body: { user_id: admin.user.id, account_id: admin.user.account_id } });
      expect(bad.map(({ status }) => status)).toEqual([401, 401, 401]);
      expect(await answers(`${stack.url}/api/v1/nothing`, [admin.access_token])).toMatchObject([{ status: 503 }]);
    });
  });
}
