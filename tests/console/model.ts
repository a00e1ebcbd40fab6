import { LLMock } from '@copilotkit/aimock';

export const MODEL = 'mock-large';
export const SLOW_START = 'Let me think this through';

/** Two pixels by two. */
const PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAIAAAACCAIAAAD91JpzAAAAF0lEQVR4nGPw97+Sc/wVw/vdcUkXZgAAMX8HYtFqAVwAAAAASUVORK5CYII=';

const usage = { prompt_tokens: 1000, completion_tokens: 200, total_tokens: 1200 };
const call = (name, input) => ({ toolCalls: [{ name, arguments: JSON.stringify(input) }], usage });
const offers = (request, tool) => request.tools?.some((each) => each.function.name === tool) ?? false;
const hasCalled = (request, tool) =>
  request.messages.some((message) => message.tool_calls?.some((each) => each.function.name === tool));

export interface Script {
  /** Who is given the one subtask. */
  worker: string;
  result: string;
  /** The worker asks a person before it writes. */
  asks?: boolean;
  /** The worker's reply streams for longer than any test waits. */
  dawdles?: boolean;
  /** The plan, in place of the one subtask. */
  subtasks?: object[];
  /** The worker's replies before it writes, each a list of tool calls as names and arguments. */
  replies?: [string, object][][];
}

/** A model that plans one subtask, writes `notes.md`, and delivers. `script` may be changed as it runs. */
export async function startModel(script: Script): Promise<LLMock> {
  const mock = new LLMock({ host: '127.0.0.1', port: 0 });
  const isWorking = (request) => offers(request, 'complete_subtask');
  // The mock goes on streaming to a caller that has left. It asks the pace for each chunk, so the script can end that.
  const streamingProfile = {
    get tps() {
      return script.dawdles ? 5 : Infinity;
    },
  };
  mock.on(
    { predicate: (request) => Boolean(script.dawdles) && isWorking(request) },
    { content: `${SLOW_START}, step by step. `.repeat(200) },
    { streamingProfile, chunkSize: 10 },
  );
  mock.on({ model: MODEL }, (request) => {
    if (offers(request, 'submit_plan')) {
      const subtask = {
        id: 'notes',
        agent: script.worker,
        title: 'Write the notes',
        instructions: 'Save them as notes.md.',
        depends_on: [],
      };
      if (script.subtasks) return call('submit_plan', { strategy: 'Gather, then write.', subtasks: script.subtasks });
      return call('submit_plan', { strategy: 'One agent writes the notes.', subtasks: [subtask] });
    }
    if (offers(request, 'submit_review')) return call('submit_review', { passed: true, issues: [] });
    const [alone] = script.replies?.[request.messages.filter(({ role }) => role === 'assistant').length] ?? [];
    if (alone && !isWorking(request) && offers(request, 'ask_human')) return call(...alone);
    if (!isWorking(request)) return { content: script.result, usage };
    if (script.asks && !hasCalled(request, 'ask_human'))
      return call('ask_human', { question: 'Who will read the notes?' });
    const reply = script.replies?.[request.messages.filter(({ role }) => role === 'assistant').length];
    if (reply) return { toolCalls: reply.flatMap(([name, input]) => call(name, input).toolCalls), usage };
    if (!hasCalled(request, 'write_file')) return call('write_file', { path: 'notes.md', content: script.result });
    return call('complete_subtask', { result: 'The notes are saved.' });
  });
  mock.onImage(/./, { image: { b64Json: PNG } });
  await mock.start();
  return mock;
}
