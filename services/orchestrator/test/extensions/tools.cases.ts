import { api } from '#lib/contracts';
import { withdrawExtensions } from '#lib/messaging';
import { eventually, Gate, inFull, somePrincipal } from '#lib/testing';
import { Kit } from '../../src/tools/kit.js';
import { outcome } from '../tenant.js';
import { lead, making, orphan } from '../tools/probe.js';
import { colleagueWith } from '../unattended.js';
import { breakdown, DESK, seen, teamWith } from './desk.js';

const OPEN = ['open_ticket', { title: 'Printer' }];
const CLOSE = ['close_ticket', { id: '7' }];

export function extensionToolCases(rig) {
  const listed = async (caller = rig.admin) => (await caller.call(api.tools.list, { group: 'desk' })).items;
  const arrive = async () => {
    await rig.services.startService(DESK);
    await eventually(async () => expect(await listed()).not.toEqual([]));
  };
  const running = (...calls) => rig.run(making(...calls), lead({ tools: ['group:desk', 'write_file'] }));
  const resultsOf = async ({ run, asked }) => (await run.completes(), asked('subtask').at(-1).results);

  beforeAll(async () => {
    expect(await listed()).toEqual([]);
    await arrive();
  });
  beforeEach(() => void Object.assign(seen, { calls: [], after: undefined }));

  test('they are listed with the effects that are declared, less those whose name, route or bar is unsound', async () => {
    const tools = await listed();
    expect(tools.map(({ name, effect, input_schema }) => [name, effect, Object.keys(input_schema.properties)])).toEqual(
      [
        ['attach_to_ticket', 'unrepeatable', ['id', 'filename', 'path']],
        ['close_ticket', 'unrepeatable', ['id']],
        ['find_tickets', 'read-only', ['q', 'page', 'per_page']],
        ['open_ticket', 'idempotent', ['title']],
      ],
    );
  });

  test('a call is the operation, made as the starter, and each refusal says what to mend', async () => {
    const team = await running(
      ['open_ticket', { title: '{{secret:KEY}}' }],
      ['find_tickets', { q: 'ink', page: null }],
      ['open_ticket', { title: 'A', refund: 5 }],
      ['open_ticket', { title: 'A', idempotency_key: 'mine' }],
      ['open_ticket', { title: '' }],
      ['close_ticket', { id: 'held' }],
      ['close_ticket', { id: 'closed' }],
      ['close_ticket', { id: 'theirs' }],
      ['write_file', { path: 'big.txt', content: 'é'.repeat(150_000) }],
      ['attach_to_ticket', { id: '7', filename: 'log.txt', path: 'big.txt' }],
      ['attach_to_ticket', { id: '7', filename: 'log.txt', path: 'none.txt' }],
      ['attach_to_ticket', { id: '7', filename: 'log.txt', path: '../outside.txt' }],
    );
    await team.run.completes();
    expect((await team.run.data('tool_finished')).map(({ output }) => output)).toEqual([
      '{"number":1,"title":"{{secret:KEY}}"}',
      expect.stringContaining('{"items":[{"q":"ink"}],"pagination":{"current_page":1'),
      expect.stringMatching(/^Nothing was run.*refund: is for a person to give/),
      expect.stringMatching(/^Nothing was run.*idempotency_key: is not an argument/),
      expect.stringMatching(/VALIDATION_ERROR.*title: must not be blank/),
      expect.stringContaining('A person holds it.'),
      expect.stringContaining('It is closed already.'),
      expect.stringContaining('ticket:update:theirs'),
      expect.any(String),
      '{"size":300000}',
      expect.stringContaining('none.txt'),
      expect.stringContaining('outside'),
    ]);
    const agent = { name: 'Lead', execution_id: team.run.id, workforce_id: team.id };
    expect(seen.calls).toMatchObject([
      { agent, principal: { user_id: team.owner.user.id } },
      { agent, input: { id: '7', filename: 'log.txt' } },
    ]);
    expect(seen.calls[1].file.toString()).toBe('é'.repeat(150_000));
    expect((await team.run.do('receipt')).denials).toMatchObject([
      { action: 'close_ticket' },
      { action: 'attach_to_ticket' },
    ]);
  });

  test("the starter's permissions and the matrix bind, and what cannot succeed is offered only if named", async () => {
    const tools = ['group:desk', 'close_ticket'];
    const script = making(OPEN, CLOSE, ['find_tickets']);
    const { owner, id, asked } = await rig.team(script, lead({ tools, deny_tools: ['find_tickets'] }));
    const held = ['workforce:execute', 'execution:*', 'agent:read', 'tool:execute', 'ticket:read'];
    const starter = await eventually(() => colleagueWith(rig, owner, held));
    const run = await starter.start(id);
    expect(await resultsOf({ run, asked })).toEqual([
      expect.stringContaining('the permission ticket:update'),
      expect.stringContaining('the permission ticket:update'),
      expect.stringContaining('is not granted find_tickets'),
    ]);
    expect(asked('subtask')[0].tools.filter((name) => name.includes('ticket'))).toEqual(['close_ticket']);
    expect([(await run.do('receipt')).denials.length, seen.calls]).toEqual([3, []]);
    expect((await listed(starter)).filter(({ permitted }) => permitted)).toMatchObject([{ name: 'find_tickets' }]);
  });

  test("under `*` they come after an MCP server's, and so are the first to be left out of a small context", async () => {
    const entry = (name, group) => ({ name, group, server: null, tool: { spec: { name }, effect: 'read-only' } });
    const toolbox = {
      builtIn: () => [entry('read_file', 'files')],
      ofExtensions: async () => [entry('find_tickets', 'desk')],
      servers: async () => [{ server: 'hub', tools: [entry('hub__find')] }],
    };
    const principal = somePrincipal({ permissions: ['*:*:*'] });
    const kit = await Kit.of(toolbox, { tools: ['*'], ask_tools: [], deny_tools: [] }, { principal });
    expect((await kit.offered()).map(({ name }) => name)).toEqual(['read_file', 'hub__find', 'find_tickets']);
  });

  test('a keyed call takes effect once, though its worker dies and then its answer is lost', async () => {
    const stalled = new Gate();
    const ways = [() => stalled.opened, breakdown];
    seen.after = () => ways.shift()?.();
    const team = await running(OPEN);
    await eventually(() => expect(ways).toHaveLength(1));
    await orphan(rig, team.run);
    expect(await resultsOf(team).finally(stalled.open)).toEqual(['{"number":1,"title":"Printer"}']);
    expect([seen.calls.length, ways]).toEqual([1, []]);
  });

  test('an outcome that stays unknown goes to a person, and only a keyed call was sent again', async () => {
    let sent = 0;
    seen.after = () => (sent++, breakdown());
    const { run } = await running(CLOSE, OPEN);
    await run.step('question_asked');
    expect(sent).toBe(1);
    await run.do('answer', { outcome: 'happened' });
    expect((await run.step('question_asked', 2)).data.question).toContain('desk is not answering');
    seen.after = undefined;
    await run.do('answer', { outcome: 'run_again' });
    await run.completes();
    expect([sent, seen.calls.length]).toEqual([5, 2]);
  });

  inFull('a policy on tools binds them, and a secret in an answer is masked', async () => {
    const value = 'a-value-of-the-vault';
    const url = `${rig.model.endpoint().url}/none`;
    const fetching = ['http_request', { method: 'GET', url, headers: { authorization: '{{secret:KEY}}' } }];
    const script = making(fetching, ['find_tickets', { q: value }], OPEN);
    const options = { ...lead({ tools: ['group:desk', 'http_request'] }), secrets: ['KEY'] };
    const { owner, id, asked } = await rig.team(script, options);
    await owner.call(api.secrets.put, { name: 'KEY', value, allowed_hosts: [new URL(url).host] });
    const held = ['workforce:execute', 'execution:*', 'tool:execute', 'secret:execute', 'ticket:*'];
    const starter = await colleagueWith(rig, owner, held);
    const conditions = [
      { attribute: 'resource.group', operator: 'eq', value: 'desk' },
      { attribute: 'resource.effect', operator: 'neq', value: 'read-only' },
    ];
    const policy = { name: 'Reads only', effect: 'deny', actions: ['execute'], resources: ['tool'], conditions };
    await rig.changingAuthority(() =>
      owner.call(api.policies.create, { ...policy, subjects: { users: [starter.user.id] } }),
    );
    const [fetched, found, opened] = await resultsOf({ run: await starter.start(id), asked });
    expect(fetched).toContain('404');
    expect(found).toMatch(/"q":".*KEY/);
    expect(found).not.toContain(value);
    expect([opened, seen.calls]).toEqual([expect.stringContaining('tool:execute'), []]);
  });

  test('its sound templates are offered under its name', async () => {
    const { items } = await rig.admin.call(api.templates.list);
    expect(items.filter(({ extension }) => extension)).toMatchObject([{ slug: 'desk.clerks', agents: ['Clerk'] }]);
    const { owner, provider } = await rig.team();
    const choice = { provider_id: provider.id, model: 'small' };
    const { leader_id } = await owner.call(api.templates.use, { slug: 'desk.clerks', ...choice });
    expect((await owner.call(api.agents.get, { id: leader_id })).tools).toEqual(['open_ticket']);
    expect(await outcome(owner.call(api.templates.use, { slug: 'desk.broken', ...choice }))).toMatch(/^404/);
  });

  inFull('the first round after a restart has them', async () => {
    const { run, asked } = await rig.run(making(OPEN), lead({ ask_tools: ['open_ticket'] }));
    const { tool_call_id } = (await run.step('tool_approval_asked')).data;
    await rig.restart();
    await run.do('approve', { tool_call_id });
    expect(await resultsOf({ run, asked })).toEqual(['{"number":1,"title":"Printer"}']);
  });

  test('one that is down fails a call plainly, and one that is withdrawn can still be named', async () => {
    await rig.services.stopService('desk');
    const down = expect.stringContaining('Nothing was changed. The extension desk is not answering.');
    const team = await running(OPEN, ['find_tickets']);
    expect(await resultsOf(team)).toEqual([down, down]);

    await withdrawExtensions(rig.services.broker.url('admin'), []);
    await eventually(async () => expect(await listed()).toEqual([]));
    const { owner, agents } = team;
    await owner.call(api.agents.update, { id: agents.Lead.id, tools: ['group:desk'], deny_tools: ['open_ticket'] });
    const { warnings } = await owner.call(api.templates.import, { file: teamWith('open_ticket'), model: 'small' });
    expect(warnings).toMatchObject([{ line: 5, message: expect.stringContaining('Its extension is off') }]);
    expect((await owner.call(api.templates.list)).items.filter(({ extension }) => extension)).toEqual([]);

    await arrive();
    const again = await team.start();
    await again.completes();
    expect((await again.do('receipt')).denials).toMatchObject([{ action: 'open_ticket' }]);
  });

  inFull('a keyed call whose worker died goes to a person if the extension is down by then', async () => {
    const stalled = new Gate();
    seen.after = () => stalled.opened;
    const { run } = await running(OPEN);
    await eventually(() => expect(seen.calls).toHaveLength(1));
    const stopped = rig.services.stopService('desk');
    await orphan(rig, run);
    await run.reaches({ waiting_for: 'tool_outcome' }).finally(stalled.open);
    await stopped;
    await arrive();
    await run.do('answer', { outcome: 'run_again' });
    await run.completes();
    expect(seen.calls).toHaveLength(1);
  });
}
