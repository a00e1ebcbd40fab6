import { randomUUID } from 'node:crypto';

export const QUESTION = 'Which rotation period do the standards advise?';
export const ANSWER = 'Most standards ask for a rotation at least once a year, and at once after a leak.';

const usage = { prompt_tokens: 1000, completion_tokens: 200, total_tokens: 1200 };
const call = (name, input) => ({ toolCalls: [{ name, arguments: JSON.stringify(input) }], usage });
const offers = (request, tool) => request.tools?.some((each) => each.function.name === tool) ?? false;
const mentions = (request, text) => JSON.stringify(request.messages).includes(text);
const hasCalled = (request, tool) =>
  request.messages.some(({ tool_calls }) => tool_calls?.some((each) => each.function.name === tool));

/**
 * Three agents on a model of their own. The writer is handed the subtask, and consults the researcher, whose answer
 * streams for as long as `script.dawdles`.
 */
export async function newTeam(mock, api, name = 'Newsroom') {
  const script = { dawdles: false, asks: false };
  const model = `team-${randomUUID().slice(0, 4)}`;
  const streamingProfile = {
    get tps() {
      return script.dawdles ? 5 : Infinity;
    },
  };
  const isAnswering = (request) => script.dawdles && !request.tools?.length && mentions(request, QUESTION);
  mock.on(
    { model, predicate: isAnswering },
    { content: `${ANSWER} `.repeat(100) },
    { streamingProfile, chunkSize: 20 },
  );
  mock.on({ model }, (request) => {
    if (offers(request, 'submit_plan')) {
      const subtask = {
        id: 'brief',
        agent: 'Writer',
        title: 'Draft the brief',
        instructions: 'Draft.',
        depends_on: [],
      };
      return call('submit_plan', { strategy: 'The writer drafts, and asks for the facts.', subtasks: [subtask] });
    }
    if (offers(request, 'submit_review')) return call('submit_review', { passed: true, issues: [] });
    if (!offers(request, 'complete_subtask')) return { content: 'Agreed.', usage };
    if (offers(request, 'create_task')) {
      if (!hasCalled(request, 'create_task')) return call('create_task', { title: 'Index the handbook' });
    } else if (script.asks && !hasCalled(request, 'ask_human'))
      return call('ask_human', { question: 'Who will read it?' });
    else if (script.dawdles && !hasCalled(request, 'ask_peer'))
      return call('ask_peer', { agent: 'Researcher', question: QUESTION });
    return call('complete_subtask', { result: 'It is drafted.' });
  });

  const provider = await api.providers.create({
    name: model,
    type: 'openai-compatible',
    base_url: `${mock.url}/v1`,
    models: [{ id: model }],
  });
  const grants = { Editor: ['read_file'], Writer: ['group:files'], Researcher: ['group:web', 'read_file'] };
  const agents = {};
  for (const [agent, tools] of Object.entries(grants))
    agents[agent] = await api.agents.create({ name: agent, provider_id: provider.id, model, tools });
  const agent_ids = Object.values(agents).map(({ id }) => id);
  const workforce = await api.workforces.create({ name, leader_id: agents.Editor.id, agent_ids });
  return { script, agents, workforce };
}
