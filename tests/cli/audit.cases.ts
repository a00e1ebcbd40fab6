import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import pg from 'pg';
import { createClient } from '#lib/client';
import { calling, createTestFolder, eventually, inFull, ScriptedModel } from '#lib/testing';
import { retinue, START_MS, stopAll } from './retinue.js';

export function auditCases(stack) {
  let model, client, token, cwd, user;
  beforeAll(async () => {
    [model, cwd] = await Promise.all([ScriptedModel.start(), createTestFolder()]);
    const credentials = { email: 'owner@example.com', password: 'a long passphrase', name: 'Owner' };
    const signIn = await createClient({ baseUrl: stack.url }).auth.register(credentials);
    user = signIn.user;
    client = createClient({ baseUrl: stack.url, token: signIn.access_token });
    ({ token } = await client.tokens.create({ name: 'Auditor', scopes: ['audit:admin'] }));
    await recorded('tokens.create');
  }, START_MS);
  afterEach(stopAll);
  afterAll(() => model?.stop());

  const verify = (...args) => retinue(['audit', 'verify', ...args], { RETINUE_TOKEN: token }, { cwd }).ended;
  const exported = async (input) => Buffer.from((await client.audit.exportJson(input)).content).toString();
  const recorded = (action) =>
    eventually(async () => {
      const { items } = await client.audit.list({ action });
      expect(items).toHaveLength(1);
      return items[0];
    });

  test("a record has the caller's address, and never the token that the call made", async () => {
    const record = await recorded('tokens.create');
    expect(record).toMatchObject({ ip: '127.0.0.1', actor_id: user.id, details: { scopes: ['audit:admin:*'] } });
    expect(await exported()).not.toContain(token);
  });

  test("an agent's denial is recorded in the name of whoever started the execution", async () => {
    const { url } = model.endpoint(({ kind, round }) =>
      kind === 'subtask' && round === 0 ? calling('write_file', { path: '../outside', content: 'text' }) : undefined,
    );
    const provider = await client.providers.create({
      name: 'Local',
      type: 'openai-compatible',
      base_url: url,
      models: [{ id: 'small' }],
    });
    const agent = await client.agents.create({ name: 'Lead', provider_id: provider.id, model: 'small', tools: ['*'] });
    const { id } = await client.workforces.create({ name: 'Team', leader_id: agent.id, approval: 'auto' });
    const execution = await client.executions.start({ id, objective: 'Go.' });

    expect(await recorded('agent.act')).toMatchObject({
      ...{ service: 'orchestrator', outcome: 'denied', actor_id: user.id, target_id: execution.id, ip: null },
      details: { agent: 'Lead', attempted: 'write_file' },
    });
  });

  test('an export verifies offline however it was saved, and names a record that was edited', async () => {
    const text = await exported();
    const resaved = JSON.stringify(JSON.parse(text), null, 4).replaceAll('\n', '\r\n');
    await writeFile(join(cwd, 'resaved.json'), `\ufeff${resaved}`, 'utf16le');
    await writeFile(join(cwd, 'edited.json'), text.replace('"audit:admin:*"', '"agent:read:*"'));
    await writeFile(join(cwd, 'filtered.json'), await exported({ outcome: 'denied' }));

    const { seq } = await recorded('tokens.create');
    expect(
      await Promise.all(['resaved.json', 'edited.json', 'filtered.json'].map((file) => verify(file))),
    ).toMatchObject([
      { code: 0, stdout: expect.stringMatching(/^Records 1 to \d+ are intact/) },
      { code: 1, stdout: expect.stringContaining(`Record ${seq} was altered`) },
      { code: 2, output: expect.stringContaining('filtered by outcome') },
    ]);
  });

  inFull('the head that one verification prints catches a log that is then emptied', async () => {
    const first = await verify('--url', stack.url);
    expect(first.code).toBe(0);
    const database = new pg.Client(stack.databaseUrl('identity'));
    await database.connect();
    await database
      .query('DROP FUNCTION audit_refuse CASCADE; TRUNCATE audit_records, audit_heads')
      .finally(() => database.end());

    const second = await verify('--url', stack.url, '--head', first.stdout.trim().split('\n').at(-1), '--json');
    expect(second.code).toBe(1);
    expect(JSON.parse(second.stdout)).toMatchObject({ intact: false, fault: { kind: 'removed' } });
  });
}
