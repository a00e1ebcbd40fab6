import { api } from '#lib/contracts';
import { sql } from '#lib/database';
import { calling, inFull, LoopbackApi } from '#lib/testing';
import { CALL_COST, outcome, Run } from './tenant.js';
import { colleagueWith, databaseOf } from './unattended.js';

/** `denied(owner, who, permission, attribute, value)` gives `who` a policy that denies it. */
export function soloCases(rig, denied) {
  async function agentWith(script = undefined, fields = {}) {
    const owner = await rig.tenant();
    const { id: provider_id, asks } = await owner.provider(script);
    const { id } = await owner.call(api.agents.create, { name: 'Ada', provider_id, model: 'small', ...fields });
    const ask = async (who = owner, input = {}, options = undefined) =>
      new Run(who, (await who.call(api.executions.ask, { id, objective: 'Hello.', ...input }, options)).id);
    return { owner, id, asks, ask };
  }

  async function memberOf(owner) {
    const { items } = await owner.call(api.roles.list, { per_page: 100 });
    return rig.colleagueOf(
      owner,
      items.find(({ name }) => name === 'member'),
    );
  }

  const askingFirst = ({ results }) =>
    results.length === 0 ? calling('ask_human', { question: 'Which?' }) : undefined;

  it('answers a member in one paid call, after the earlier turns, once for one key, and in no workforce', async () => {
    const { owner, id, asks, ask } = await agentWith(undefined, { instructions: 'Be brief.' });
    const member = await memberOf(owner);
    const history = [
      { role: 'user', text: 'I am Sam.' },
      { role: 'agent', text: 'Hello, Sam.' },
    ];
    const again = () => ask(member, { objective: 'Who am I?', history }, { idempotencyKey: 'message-1' });
    const run = await again();
    expect((await again()).id).toBe(run.id);
    const named = { agent_id: id, workforce_id: id, workforce_name: 'Ada' };
    expect(await run.completes()).toMatchObject({ ...named, result: 'Answer of Ada', credits_charged: CALL_COST });
    expect(asks).toMatchObject([{ tools: ['ask_human'] }]);
    expect(asks[0].messages.map(({ role, content }) => [role, content])).toEqual([
      ['system', expect.stringContaining('Be brief.')],
      ['user', 'I am Sam.'],
      ['assistant', 'Hello, Sam.'],
      ['user', 'Who am I?'],
    ]);
    expect(await run.do('receipt')).toMatchObject({ started_by: { user_id: member.user.id }, model_calls: [{}] });
    expect((await run.ledger()).at(0).attribution).toMatchObject({ agent_id: id, workforce_id: null });
    expect((await owner.call(api.workforces.list)).items).toEqual([]);
    expect((await owner.call(api.executions.list, { agent_id: id })).items).toMatchObject([{ id: run.id }]);
    expect(await outcome(owner.call(api.executions.rerun, { id: run.id, from_seq: 1 }))).toMatch(/^409 .*someone else/);
  });

  it("keeps each person's files from the others, asks before a marked tool, and can be removed", async () => {
    const script = ({ task, results }) => {
      if (results.length > 0) return { text: results[0] };
      const path = 'note.md';
      return task === 'Write.' ? calling('write_file', { path, content: 'Mine.' }) : calling('read_file', { path });
    };
    const tools = ['read_file', 'search_knowledge', 'create_task'];
    const { owner, id, asks, ask } = await agentWith(script, { tools, ask_tools: ['write_file'] });
    const other = await memberOf(owner);
    const writing = await ask(owner, { objective: 'Write.' });
    await writing.reaches({ waiting_for: 'approval' });
    const [{ tool_call_id }] = await writing.data('tool_approval_asked');
    await writing.do('approve', { tool_call_id });
    await writing.completes();
    expect(asks[0].tools.toSorted()).toEqual(['ask_human', 'read_file', 'write_file']);

    const [own, theirs] = await Promise.all([owner, other].map(async (who) => (await ask(who)).completes()));
    expect([own.result, theirs.result]).toEqual([expect.stringContaining('Mine.'), expect.stringMatching(/no file/i)]);
    const filesOf = async (who) => (await who.call(api.agentFiles.list, { id })).items.map(({ path }) => path);
    expect([await filesOf(owner), await filesOf(other)]).toEqual([['note.md'], []]);

    await owner.call(api.agents.remove, { id });
    expect(await writing.do('get')).toMatchObject({ status: 'completed', workforce_name: 'Ada' });
  });

  it('is refused when restricted, and halts once its starter is no longer assigned', async () => {
    const { owner, id, ask } = await agentWith(askingFirst);
    const member = await memberOf(owner);
    const run = await ask(member);
    await run.reaches({ waiting_for: 'answer' });
    await owner.call(api.agents.setAccess, { id, restricted: true });
    expect([await outcome(ask(member)), await outcome(ask(owner))]).toEqual([
      expect.stringMatching(/^404/),
      expect.stringMatching(/^403 The agent is restricted/),
    ]);
    await run.do('answer', { answer: 'This.' });
    await run.reaches({ status: 'halted', error: expect.stringMatching(/restricted/) });
  });

  inFull('halts when a policy takes the agent from its starter, and does not start under a kill switch', async () => {
    const { owner, ask } = await agentWith(askingFirst);
    const runner = await colleagueWith(rig, owner, ['agent:execute', 'execution:*']);
    const run = await ask(runner);
    await run.reaches({ waiting_for: 'answer' });
    expect(await outcome(ask(await denied(owner, runner, 'agent:execute', 'name', 'Ada')))).toMatch(/^40[34]/);
    await run.do('answer', { answer: 'This.' });
    await run.reaches({ status: 'halted', error: expect.stringMatching(/permission agent:execute/) });
    await owner.call(api.killSwitches.engage, { reason: 'A drill.' });
    expect(await outcome(ask())).toMatch(/A drill/);
  });

  inFull('is closed by a deny on agent:execute, and not by one on workforce:execute', async () => {
    const { owner, ask } = await agentWith();
    let member = await memberOf(owner);
    const askDenied = async (resource) => {
      const policy = { effect: 'deny', subjects: { users: [member.user.id] }, actions: ['execute'] };
      await rig.changingAuthority(() =>
        owner.call(api.policies.create, { name: resource, resources: [resource], ...policy }),
      );
      member = await rig.signedIn({ access_token: member.token, user: member.user });
      return outcome(ask(member).then((run) => run.completes()));
    };
    expect([await askDenied('workforce'), await askDenied('agent')]).toEqual([
      'accepted',
      expect.stringMatching(/^403/),
    ]);
  });

  inFull('joins a reply that was cut off, fails on empty ones, and can be run again by its starter', async () => {
    const script = ({ task, round }) =>
      task === 'Nothing.' ? { text: '' } : round === 0 ? { text: 'One, ', finish: 'length' } : { text: 'two.' };
    const { owner, ask } = await agentWith(script);
    const run = await ask();
    expect(await run.completes()).toMatchObject({ result: 'One, two.' });
    const again = new Run(owner, (await run.do('rerun', { from_seq: 1 })).id);
    expect(await again.completes()).toMatchObject({ result: 'One, two.', agent_id: expect.any(String) });
    expect(await (await ask(owner, { objective: 'Nothing.' })).ends('failed')).toMatchObject({
      error: 'Ada gave no reply.',
    });
  });

  inFull("has none of its workforce's secrets, but a data source brings its own", async () => {
    const outside = new LoopbackApi();
    await outside.start();
    try {
      const calls = [
        calling('http_request', { method: 'GET', url: outside.url, headers: { 'x-key': '{{secret:KEY}}' } }),
        calling('query_data_source', { source: 'shop', path: '/' }),
      ];
      const script = ({ results }) => calls[results.length];
      const { owner, id, ask } = await agentWith(script, { tools: ['http_request', 'query_data_source'] });
      await owner.call(api.secrets.put, { name: 'KEY', value: 'the-value-of-it', allowed_hosts: [outside.host] });
      const team = await owner.call(api.workforces.create, { name: 'Team', leader_id: id, secrets: ['KEY'] });
      const source = await owner.call(api.dataSources.create, { name: 'Shop', slug: 'shop', base_url: outside.url });
      await owner.call(api.dataSources.addCredential, { id: source.id, scheme: 'bearer', secret: 'KEY' });
      const run = await ask();
      await run.completes();
      expect(await run.data('tool_finished')).toMatchObject([
        { is_error: true, output: expect.stringContaining('Nothing was sent') },
        { is_error: false },
      ]);

      const uses = () => databaseOf(rig).rows(sql`SELECT version FROM secret_uses WHERE workforce_id = ${id}`);
      expect(await uses()).toHaveLength(1);
      await owner.call(api.workforces.remove, { id: team.id });
      await owner.call(api.agents.remove, { id });
      expect(await uses()).toEqual([]);
    } finally {
      await outside.stop();
    }
  });
}
