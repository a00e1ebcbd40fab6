import { CHECKOUT } from '#lib/embedded';
import { declarationsOf, nameOf } from '#lib/messaging';
import { calling, eventually, ScriptedModel } from '#lib/testing';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const EXAMPLE = join(CHECKOUT, 'examples/extension');

const read = (path) => readFileSync(join(CHECKOUT, path), 'utf8');
const linesOf = (text) => text.split('\n').flatMap((line) => line.trim() || []);

/** The instance runs the example from its folder, through `RETINUE_EXTENSIONS`. */
export default function exampleCases(visit) {
  let owner, member, model;
  beforeAll(async () => {
    owner = await visit.newOwner();
    member = await visit.newMember(owner);
    model = await ScriptedModel.start();
  });
  afterAll(() => model?.stop());

  async function sender({ api, email, password }, given = undefined) {
    const token = given ?? (await api.auth.login({ email, password })).access_token;
    return async (method, path, body = undefined) => {
      const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
      const accept = 'application/json, text/event-stream';
      const answer = await fetch(visit.stack.url + path, {
        method,
        headers: { ...headers, accept },
        body: JSON.stringify(body),
      });
      return { status: answer.status, text: await answer.text() };
    };
  }

  it('gives members what its roles say, and keeps each account to its own tickets', async () => {
    const [asOwner, asMember, asStranger] = [await sender(owner), await sender(member), await sender(visit.admin)];
    const open = async (send, title) => {
      const { status, text } = await send('POST', '/api/v1/tickets', { title });
      expect([status, text]).toEqual([201, expect.any(String)]);
      return `/api/v1/tickets/${JSON.parse(text).data.id}/close`;
    };
    const members = await eventually(() => open(asMember, 'The badge reader is stuck'));
    const owners = await open(asOwner, 'Renew the <b>lease</b>');

    expect((await asMember('POST', owners, {})).status).toBe(404);
    expect((await asStranger('POST', members, {})).status).toBe(404);
    expect((await asStranger('GET', '/api/v1/tickets')).text).toContain('"data":[]');
    expect((await asOwner('POST', members, {})).text).toContain('"closed_by":"Owner"');
    expect((await asMember('POST', members, {})).status).toBe(409);
    expect((await asMember('POST', '/api/v1/tickets', { title: ' ' })).status).toBe(422);
    await eventually(async () => {
      const { items } = await owner.api.audit.list({ action: 'tickets.close' });
      expect(items).toContainEqual(expect.objectContaining({ service: 'tickets', outcome: 'success' }));
    });
  });

  it('gives its tool to agents and to MCP clients', async () => {
    const { api } = owner;
    const script = ({ round }) =>
      round === 0 ? calling('open_ticket', { title: 'The nightly build fails' }) : undefined;
    const base_url = model.endpoint(script).url;
    const provider = await api.providers.create({
      name: 'Own',
      type: 'openai-compatible',
      base_url,
      models: [{ id: 'm' }],
    });
    const agent = await api.agents.create({
      name: 'Watcher',
      provider_id: provider.id,
      model: 'm',
      tools: ['open_ticket'],
    });
    const { id } = await api.executions.ask({ id: agent.id, objective: 'Report the build.' });
    await eventually(async () => expect(await api.executions.get({ id })).toMatchObject({ status: 'completed' }));

    const { token } = await api.tokens.create({ name: 'Tickets', scopes: ['ticket:create', 'ticket:read'] });
    const send = await sender(owner, token);
    const params = { name: 'open_ticket', arguments: { title: 'Order paper' } };
    await send('POST', '/mcp', { jsonrpc: '2.0', id: 1, method: 'tools/call', params });
    expect(JSON.parse((await send('GET', '/api/v1/tickets?status=open')).text).data).toMatchObject([
      { title: 'Order paper', agent: null },
      { title: 'The nightly build fails', agent: 'Watcher' },
      { title: 'Renew the <b>lease</b>' },
    ]);
  });

  it('has a page in the console, with no build', async () => {
    const { page, button, row, choose } = visit;
    await visit.enter(owner, '/tickets');
    await button('New ticket').click();
    await page.getByLabel('Title').fill('Water the plants');
    await button('Open').click();
    await choose('Water the plants', 'Close');
    await row('Water the plants').getByText('Closed by Owner.').waitFor();
    await row('Renew the <b>lease</b>').waitFor();
    await visit.inspect('example-tickets');
  });

  it('has a manual that lists all that a manifest may ask for, and no more', () => {
    for (const [list, offered] of Object.entries(declarationsOf('extension'))) {
      const row = new RegExp(`^\\| \`${list}\` +\\| (\`.*)`, 'm').exec(read('docs/extensions.md'))[1];
      expect(row.match(/[\w.]+/g).map((name) => `retinue.${name}`)).toEqual(offered.map(nameOf).sort());
    }
  });

  it('is where the samples of docs/extensions.md come from', () => {
    const source = linesOf(read('examples/extension/main.js') + read('examples/extension/extension.json')).join('\n');
    const samples = [...read('docs/extensions.md').matchAll(/^```(?:js|json)\n(.*?)^```/gms)].map(([, text]) => text);
    expect(samples.length).toBeGreaterThan(3);
    for (const sample of samples) expect(source).toContain(linesOf(sample).join('\n'));
  });
}
