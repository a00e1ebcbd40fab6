import { z } from 'zod';

const ToolCall = z.looseObject({
  id: z.string().min(1),
  function: z.object({ name: z.string().regex(/^[\w-]{1,64}$/), arguments: z.string() }),
});

const Message = z.looseObject({
  role: z.enum(['system', 'user', 'assistant', 'tool']),
  content: z.string().nullish(),
  tool_calls: z.array(ToolCall).optional(),
  tool_call_id: z.string().optional(),
});
type Message = z.output<typeof Message>;

const ChatRequest = z.looseObject({
  model: z.string(),
  stream: z.literal(true),
  max_tokens: z.int().min(1),
  messages: z.array(Message).min(1),
  tools: z.array(z.object({ function: z.looseObject({ name: z.string() }) })).default([]),
});

/** One request to the model, read for a script's convenience. */
export interface Ask {
  kind: 'plan' | 'discuss' | 'revise' | 'subtask' | 'peer' | 'synthesis' | 'review' | 'solo';
  agent: string;
  /** The opening prompt. */
  task: string;
  /** The title of the subtask, in one. */
  subtask: string | undefined;
  /** The model's earlier replies in this conversation. */
  round: number;
  /** What tools have returned so far. */
  results: string[];
  /** The text of the last message. */
  last: string;
  tools: string[];
  model: string;
  maxTokens: number;
  messages: Message[];
  apiKey: string | undefined;
  /** Aborted if the caller hangs up first. */
  signal: AbortSignal;
}

/** The rules that real providers hold a history to. */
function checkHistory(messages: Message[]): void {
  const seen = new Set<string>();
  const open = new Set<string>();
  for (const { role, content, tool_calls = [], tool_call_id = '' } of messages) {
    if (role === 'tool' && !open.delete(tool_call_id)) throw new Error(`The result ${tool_call_id} answers no call.`);
    if (role !== 'tool' && open.size > 0) throw new Error(`The call ${[...open].join()} has no result.`);
    if (!content && tool_calls.length === 0) throw new Error(`A message of the role ${role} is empty.`);
    for (const { id, function: called } of tool_calls) {
      if (seen.has(id)) throw new Error(`The id ${id} is used twice.`);
      z.looseObject({}).parse(JSON.parse(called.arguments));
      seen.add(id);
      open.add(id);
    }
  }
  if (open.size > 0) throw new Error(`The call ${[...open].join()} has no result.`);
}

function kindOf(tools: string[], task: string): Ask['kind'] {
  if (tools.includes('complete_subtask')) return 'subtask';
  if (tools.includes('ask_human')) return 'solo';
  if (tools.includes('submit_review')) return 'review';
  if (tools.includes('submit_plan')) return task.includes('## What the team says') ? 'revise' : 'plan';
  if (task.includes('the single word AGREE')) return 'discuss';
  return / asks you$/m.test(task) ? 'peer' : 'synthesis';
}

/** Throws if a real provider would refuse the request. */
export function askOf(body: unknown, apiKey: string | undefined, signal: AbortSignal): Ask {
  const { model, max_tokens, messages, tools: offered } = ChatRequest.parse(body);
  checkHistory(messages);
  const said = (role: Message['role']): string[] =>
    messages.filter((message) => message.role === role).map(({ content }) => content ?? '');
  const tools = offered.map((tool) => tool.function.name);
  const task = said('user')[0] ?? '';
  return {
    kind: kindOf(tools, task),
    agent: /^You are (.+?), (the leader of|one of|an AI agent)/.exec(said('system')[0] ?? '')?.[1] ?? '',
    task,
    subtask: /^## Your subtask: (.*)$/m.exec(task)?.[1],
    round: said('assistant').length,
    results: said('tool'),
    last: messages.at(-1)?.content ?? '',
    tools,
    model,
    maxTokens: max_tokens,
    messages,
    apiKey,
    signal,
  };
}
