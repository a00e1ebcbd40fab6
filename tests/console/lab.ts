import { eventually } from '#lib/testing';
import { MODEL } from './model.js';

const UNSCRIPTED = { asks: false, dawdles: false, subtasks: undefined, replies: undefined };

/** A new account with a workforce of one agent on the scripted model, signed in for the cases that follow. */
export function labFor(visit) {
  const page = () => visit.page;
  const lab = {
    timeline: () => page().getByRole('group', { name: 'Timeline' }),
    status: (text) => page().getByRole('status').getByText(text, { exact: true }).waitFor(),
    shownId: () => new URL(page().url()).pathname.split('/').at(-1),
    reaches: (id, fields) =>
      eventually(async () => expect(await lab.api.executions.get({ id })).toMatchObject(fields), { timeoutMs: 60_000 }),
    /** Starts an execution through the API, and waits for it to have these fields. */
    async start(objective, fields = {}, team = lab.team) {
      const { id } = await lab.api.executions.start({ id: team.id, objective });
      await lab.reaches(id, fields);
      return id;
    },
    async download(button) {
      const [download] = await Promise.all([page().waitForEvent('download'), button.click()]);
      return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
    },
  };

  beforeAll(async () => {
    const owner = await visit.newOwner();
    const { api } = owner;
    const { id: provider_id } = await api.providers.create({
      name: 'Lab',
      type: 'openai-compatible',
      base_url: `${visit.model.url}/v1`,
      models: [
        { id: MODEL, input_price: 2000, context_tokens: 1_000_000 },
        { id: 'paint', kind: 'image', call_price: 4 },
      ],
    });
    const tools = ['write_file', 'append_file', 'make_folder', 'generate_image'];
    const agent = await api.agents.create({ name: 'Scribe', instructions: 'Write.', provider_id, model: MODEL, tools });
    const team = await api.workforces.create({ name: 'Lab team', leader_id: agent.id });
    const careful = await api.workforces.create({ name: 'Careful team', leader_id: agent.id, approval: 'manual' });
    Object.assign(lab, { owner, api, agent, team, careful });
    await visit.enter(owner, '/executions');
  });
  beforeEach(() => void Object.assign(visit.script, UNSCRIPTED, { worker: 'Scribe', result: 'The notes.' }));
  afterAll(() => void Object.assign(visit.script, UNSCRIPTED));
  return lab;
}

/** A plan whose graph forks, joins, and has an edge that passes a layer. */
export const WIDE_PLAN = [
  ['sources', 'Collect the sources', []],
  ['figures', 'Pull last quarter’s figures', []],
  ['summary', 'Summarise each source', ['sources']],
  ['claims', 'Check the claims', ['sources']],
  ['brief', 'Write the brief', ['summary', 'claims', 'figures']],
].map(([id, title, depends_on]) => ({ id, title, depends_on, agent: 'Scribe', instructions: `${title}, with care.` }));
