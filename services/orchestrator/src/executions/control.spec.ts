import { api } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { EVENT_STREAM, eventSubject } from '#lib/messaging';
import { ExecutionChangedSchema } from '#lib/protocol';
import { calling, completing, eventually, Gate, planning } from '#lib/testing';
import { Rig } from '../../test/rig.js';
import { outcome, Run } from '../../test/tenant.js';

const rig = Rig.forFile();
const never = new Promise(() => undefined);
const writing = (path) => calling('write_file', { path, content: 'text' });

/** An execution whose subtask's first call is in flight, and is answered with `reply` once the gate opens. */
async function midCall(reply = writing('a'), start = (team) => team.start()) {
  const gate = new Gate();
  const team = await rig.team(({ kind, round }) =>
    kind === 'subtask' && round === 0 ? gate.opened.then(() => reply) : undefined,
  );
  const run = await start(team);
  await eventually(() => expect(team.asked('subtask')).toHaveLength(1));
  return { ...team, run, gate };
}

describe('a person', () => {
  test('gives guidance, which is read at the next round and by every later thread', async () => {
    const { run, gate, asked } = await midCall();
    await run.do('guidance', { message: 'Keep it short.' });
    gate.open();
    await run.completes();
    expect(
      asked('subtask')[1]
        .messages.slice(-2)
        .map(({ role }) => role),
    ).toEqual(['tool', 'user']);
    for (const ask of [asked('subtask')[1], ...asked('synthesis'), ...asked('review')])
      expect(ask.last).toContain('Keep it short.');
  });

  test('gives guidance during the review, which is then made again', async () => {
    const gate = new Gate();
    const { run, asked } = await rig.run(({ kind }) => (kind === 'review' ? gate.opened : undefined));
    await eventually(() => expect(asked('review')).toHaveLength(1));
    await run.do('guidance', { message: 'It must rhyme.' });
    gate.open();
    await run.completes();
    expect(asked('review')[1].last).toContain('It must rhyme.');
  });

  test('halts, which aborts the call in flight and frees its hold, and resumes at that step', async () => {
    const { run, gate, asked, owner } = await midCall();
    expect((await owner.balance()).held).toBeGreaterThan(0);
    expect(await run.do('halt', { reason: 'Wait for me.' })).toMatchObject({ status: 'halted', phase: 'working' });
    await eventually(() => expect(asked('subtask')[0].signal.aborted).toBe(true));
    await eventually(async () => expect((await owner.balance()).held).toBe(0));
    expect(await outcome(run.do('halt'))).toMatch(/^409 .*already halted/);

    gate.open();
    await run.do('resume');
    await run.completes();
    expect(asked('plan')).toHaveLength(1);
    expect(asked('subtask')[1].messages).toEqual(asked('subtask')[0].messages);
    expect(await outcome(run.do('resume'))).toMatch(/^409/);
  });

  test('halts and resumes again and again, and it still runs', async () => {
    const { run, gate } = await midCall();
    for (let times = 0; times < 5; times++) await run.do('halt').then(() => run.do('resume'));
    gate.open();
    await run.completes();
    expect(await run.steps('tool_finished')).toHaveLength(1);
  });

  test('cancels for good, and pays for what the model had already written', async () => {
    const { run, gate, owner, asks } = await midCall({ text: 'A long start. '.repeat(50), stall: never });
    const watcher = await rig.watch(run);
    gate.open();
    await eventually(() => expect(watcher.text).toContain('A long start.'));
    await run.do('cancel', { reason: 'No longer needed.' });
    const { credits_charged } = await run.ends('cancelled');
    expect((await run.do('receipt')).model_calls[1]).toMatchObject({
      outcome: 'failed',
      estimated: true,
      output_tokens: 175,
    });
    expect(await owner.balance()).toEqual({ available: 10_000 - credits_charged, held: 0 });
    expect(asks).toHaveLength(2);
  });

  test("answers each agent's question, while the other subtasks go on", async () => {
    const { run } = await rig.run(({ kind, subtask, round, last }) => {
      if (kind === 'plan') return planning(['a', 'Lead'], ['b', 'Lead'], ['c', 'Lead']);
      if (subtask === 'a' || subtask === 'b')
        return round === 0 ? calling('ask_human', { question: `About ${subtask}?` }) : completing(last);
    });
    await run.reaches({ status: 'waiting', waiting_for: 'answer' });
    await run.step('question_asked', 2);
    await run.step('subtask_completed');
    expect(await outcome(run.do('answer', { answer: 'Yes.', question_id: 'other' }))).toMatch(/^404/);
    for (const { question_id, question } of (await run.data('question_asked')).reverse())
      await run.do('answer', { question_id, answer: `Yes to "${question}"` });
    await run.completes();
    expect(await run.data('subtask_completed')).toEqual(
      expect.arrayContaining(['a', 'b'].map((id) => ({ subtask_id: id, result: `Yes to "About ${id}?"` }))),
    );
  });

  test('finds a question that was asked while another subtask runs', async () => {
    const gate = new Gate();
    const team = await rig.team(({ kind, subtask, round }) => {
      if (kind === 'plan') return planning(['a', 'Lead'], ['b', 'Lead']);
      if (subtask === 'a' && round === 0) return calling('ask_human', { question: 'Which?' });
      if (subtask === 'b') return gate.opened;
    });
    const { owner } = team;
    const { id, created_by } = await owner.call(api.executions.start, { id: team.id, objective: 'Be 100% Sure.' });
    const run = new Run(owner, id);
    const found = async (filters) => (await owner.call(api.executions.list, filters)).items.length;
    await run.reaches({ status: 'running', open_requests: 1 });
    expect(await found({ needs_person: 'true', q: '0% sure', created_by })).toBe(1);
    expect([await found({ q: '1%e' }), await found({ created_by: id })]).toEqual([0, 0]);
    const [{ question_id }] = await run.data('question_asked');
    expect(await run.do('requests')).toEqual({
      plan: null,
      questions: [{ question_id, agent: 'Lead', question: 'Which?' }],
      short_of: null,
    });

    expect((await run.do('threads')).threads).toMatchObject([
      { kind: 'subtask', title: expect.any(String), waiting_for: 'answer', question: { id: question_id, peer: null } },
      { kind: 'subtask', agent: 'Lead', waiting_for: null, tool: null, question: null },
    ]);

    await run.do('answer', { answer: 'That one.' });
    expect(await found({ needs_person: 'true' })).toBe(0);
    await run.do('halt');
    expect(await found({ needs_person: 'true' })).toBe(1);
    gate.open();
    await run.do('cancel');
    expect(await found({ needs_person: 'true' })).toBe(0);
  });

  test('who repeats an Idempotency-Key starts one execution', async () => {
    const { owner, id } = await rig.team();
    const start = () => owner.call(api.executions.start, { id, objective: 'Once.' }, { idempotencyKey: 'key' });
    const [first, second] = await Promise.all([start(), start()]);
    expect(second.id).toBe(first.id);
    expect((await owner.call(api.executions.list)).items).toHaveLength(1);
    await new Run(owner, first.id).completes();
  });

  test('who lists by stage gets those that have ended, or the others, each with its latest step', async () => {
    const { owner, id } = await rig.team();
    const started = await owner.call(api.executions.start, { id, objective: 'Once.' });
    await new Run(owner, started.id).completes();
    expect((await owner.call(api.executions.list, { stage: 'under_way' })).items).toEqual([]);
    const [{ last_seq }] = (await owner.call(api.executions.list, { stage: 'ended' })).items;
    const { items } = await owner.call(api.executions.events, { id: started.id, after: String(last_seq - 1) });
    expect(items.map(({ seq }) => seq)).toEqual([last_seq]);
  });
});

describe('extensions are told', () => {
  const heard = [];
  const toldOf = ({ id }) => heard.filter(({ execution_id }) => execution_id === id);
  let seq = 0;

  /** As the stream has them. */
  async function changesOf(run) {
    const { connection } = await rig.services.connectAs('admin');
    for (;;) {
      const wanted = JSON.stringify({ seq: seq + 1, next_by_subj: eventSubject(ExecutionChangedSchema) });
      const reply = await connection.request(`$JS.API.STREAM.MSG.GET.${EVENT_STREAM}`, wanted, { timeout: 10_000 });
      const { message } = reply.json();
      if (!message) break;
      seq = message.seq;
      heard.push(JSON.parse(Buffer.from(message.data, 'base64').toString()));
    }
    return toldOf(run)
      .sort((a, b) => a.seq - b.seq)
      .map(({ change, waiting_for }) => `${change} ${waiting_for}`.trim());
  }

  test('of the start, each request to a person even while a subtask runs, a halt and the end', async () => {
    const gate = new Gate();
    const script = ({ kind, subtask, round }) => {
      if (kind === 'plan') return planning(['a', 'Lead'], ['b', 'Lead']);
      if (subtask === 'a' && round < 2) return calling('ask_human', { question: `Question ${round}?` });
      if (subtask === 'b') return gate.opened;
    };
    const { run, owner, id } = await rig.run(script, { approval: 'manual' });
    await run.reaches({ waiting_for: 'approval' });
    await run.do('approve');
    await run.reaches({ status: 'running', open_requests: 1 });
    await run.do('answer', { answer: 'Yes.' });
    await run.step('question_asked', 2);
    await run.do('halt');
    await run.do('resume');
    await run.do('answer', { answer: 'No.' });
    gate.open();
    await run.completes();
    const asks = 'waiting answer';
    await eventually(async () =>
      expect(await changesOf(run)).toEqual(['started', 'waiting approval', asks, asks, 'halted', asks, 'completed']),
    );
    expect(toldOf(run)[0]).toMatchObject({
      account_id: owner.user.account_id,
      workforce_id: id,
      user_id: owner.user.id,
    });
  });

  test('nothing of a change that was not stored, and a change is not stored without its event', async () => {
    const { run, gate } = await midCall();
    const database = rig.services.get('orchestrator', Database);
    await database.execute(
      sql`ALTER TABLE outbox ADD CONSTRAINT no_halt CHECK (payload NOT LIKE '%"change":"halted"%') NOT VALID`,
    );
    const halting = await outcome(run.do('halt'));
    await database.execute(sql`ALTER TABLE outbox DROP CONSTRAINT no_halt`);
    expect(halting).not.toBe('accepted');
    gate.open();
    await run.completes();
    await eventually(async () => expect(await changesOf(run)).toEqual(['started', 'completed']));
  });
});

describe('authority is judged again at each step', () => {
  const filesOf = async ({ owner, id }) => (await owner.call(api.workforces.files, { id })).items;

  test('once the token that started it is revoked, no tool runs and no model is called', async () => {
    let token;
    const team = await midCall(writing('a'), async ({ owner, id }) => {
      token = await owner.call(api.tokens.create, { name: 'starter', scopes: ['workforce:execute'] });
      const bearer = await rig.signedIn({ access_token: token.token });
      return new Run(owner, (await bearer.start(id)).id);
    });
    await rig.changingAuthority(() => team.owner.call(api.tokens.revoke, { id: token.id }));
    team.gate.open();
    expect((await team.run.reaches({ status: 'halted' })).error).toMatch(/can no longer act/);

    await team.run.do('resume');
    await team.run.step('halted', 2);
    expect(await filesOf(team)).toEqual([]);
    expect(team.asks).toHaveLength(2);
    expect((await team.run.do('receipt')).denials).toMatchObject([{ action: 'write_file' }, { action: 'write_file' }]);
  });

  test('what a delegate started names both people, and stops with the delegation', async () => {
    const delegate = await rig.tenant();
    let offer;
    const team = await midCall(writing('a'), async ({ owner, id }) => {
      const terms = { email: delegate.user.email, permissions: ['workforce:execute'], expires_in_hours: 1 };
      offer = await owner.call(api.delegations.offer, terms);
      await delegate.call(api.delegations.accept, { id: offer.id, code: offer.code });
      const { token } = await delegate.call(api.delegations.exchange, { id: offer.id });
      return new Run(owner, (await (await rig.signedIn({ access_token: token })).start(id)).id);
    });
    await rig.changingAuthority(() => delegate.call(api.delegations.revokeMine, { id: offer.id }));
    team.gate.open();
    expect((await team.run.reaches({ status: 'halted' })).error).toMatch(/delegation has ended/);
    expect(await filesOf(team)).toEqual([]);
    expect((await team.run.do('receipt')).started_by).toMatchObject({
      user_id: team.owner.user.id,
      credential_kind: 'delegation',
      actor: { user_id: delegate.user.id, email: delegate.user.email },
    });
    await eventually(async () => {
      const { items } = await team.owner.call(api.audit.list, { action: 'agent.act' });
      expect(items).toMatchObject([{ actor_id: team.owner.user.id, acted_by_id: delegate.user.id }]);
    });
  });

  test('a starter who loses the permission halts it, and it goes on when they have it again', async () => {
    let role;
    const team = await midCall(writing('a'), async ({ owner, id }) => {
      role = await owner.call(api.roles.create, { name: 'Runner', permissions: [`workforce:execute:${id}`] });
      const colleague = await rig.colleagueOf(owner, role);
      return new Run(owner, (await colleague.start(id)).id);
    });
    const grant = (permissions) =>
      rig.changingAuthority(() => team.owner.call(api.roles.update, { id: role.id, permissions }));
    await grant(['workforce:read']);
    team.gate.open();
    expect((await team.run.reaches({ status: 'halted' })).error).toMatch(
      /no longer has the permission workforce:execute/,
    );
    expect(await filesOf(team)).toEqual([]);

    await grant(['workforce:execute']);
    await team.run.do('resume');
    await team.run.completes();
    expect(await filesOf(team)).toHaveLength(1);
  });

  test('a tool that is taken from the agent mid-call is denied, and no longer offered', async () => {
    const team = await midCall();
    await team.owner.call(api.agents.update, { id: team.agents.Lead.id, tools: ['read_file'] });
    team.gate.open();
    await team.run.completes();
    expect(await filesOf(team)).toEqual([]);
    expect(team.asked('subtask')[1].tools).not.toContain('write_file');
    expect((await team.run.do('receipt')).denials).toMatchObject([{ agent: 'Lead', action: 'write_file' }]);
  });

  test('a path outside the workspace is denied, and is on the receipt', async () => {
    const { run, gate } = await midCall(writing('../other/a'));
    gate.open();
    await run.completes();
    expect((await run.do('receipt')).denials).toMatchObject([
      { reason: expect.stringContaining('outside the workspace') },
    ]);
  });
});
