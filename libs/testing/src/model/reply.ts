import type { Ask } from './ask.js';

export interface Call {
  name: string;
  /** Sent as it is if it is a string, and otherwise as JSON. */
  input: object | string;
  id?: string;
  /** More fields for the call on the wire. */
  extra?: object;
}

export interface Reply {
  text?: string;
  calls?: Call[];
  /** Input and output tokens. Null reports none. */
  usage?: [number, number] | null;
  finish?: string;
  /** After the text, the stream stays open until this resolves. */
  stall?: Promise<unknown>;
  /** A failure instead of a reply. */
  error?: { status: number; message?: string; code?: string; headers?: Record<string, string> };
}

export const DEFAULT_USAGE: [number, number] = [100, 20];

export const calling = (name: string, input: Call['input']): Reply => ({ calls: [{ name, input }] });

export const completing = (result: string): Reply => calling('complete_subtask', { result });

/** A plan from `[id, agent, ...ids that it depends on]`. Each subtask's title is its id. */
export const planOf = (...subtasks: string[][]) => ({
  strategy: 'Each does a part.',
  subtasks: subtasks.map(([id, agent, ...depends_on]) => ({
    id,
    agent,
    title: id,
    instructions: `Do ${id}.`,
    depends_on,
  })),
});

export const planning = (...subtasks: string[][]): Reply => calling('submit_plan', planOf(...subtasks));

/** The shortest way through: the leader does the one subtask, and nobody objects. */
export function usualReply({ kind, agent, subtask }: Ask): Reply {
  switch (kind) {
    case 'plan':
      return planning(['work', agent]);
    case 'discuss':
      return { text: 'AGREE' };
    case 'revise':
      return { text: 'The plan stands.' };
    case 'subtask':
      return completing(`Result of ${subtask}`);
    case 'peer':
    case 'solo':
      return { text: `Answer of ${agent}` };
    case 'synthesis':
      return { text: 'The final result.' };
    case 'review':
      return calling('submit_review', { passed: true, issues: [] });
  }
}

const event = (body: object): string => `data: ${JSON.stringify({ object: 'chat.completion.chunk', ...body })}\n\n`;
const delta = (value: object, finish_reason: string | null = null): string =>
  event({ choices: [{ index: 0, delta: value, finish_reason }] });

/** A reply as the chat completions stream: its text, and all that follows the text. */
export function streamOf({ text, calls = [], usage = DEFAULT_USAGE, finish }: Reply): [string, string] {
  const toolCalls = calls.map(({ name, input, id, extra }, index) => ({
    index,
    id: id ?? `call_${index}`,
    type: 'function',
    function: { name, arguments: typeof input === 'string' ? input : JSON.stringify(input) },
    ...extra,
  }));
  const rest = [
    ...toolCalls.map((call) => delta({ tool_calls: [call] })),
    delta({}, finish ?? (calls.length > 0 ? 'tool_calls' : 'stop')),
    usage ? event({ choices: [], usage: { prompt_tokens: usage[0], completion_tokens: usage[1] } }) : '',
    'data: [DONE]\n\n',
  ];
  return [delta({ role: 'assistant', content: text ?? '' }), rest.join('')];
}
