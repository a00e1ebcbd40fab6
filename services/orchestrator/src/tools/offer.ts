import { controlToolsOf } from '../engine/control-tools.js';
import type { Thread } from '../engine/state.js';
import type { ToolSpec } from '../models/conversation.js';
import { bytesOf } from '../models/tokens.js';
import type { Kit } from './kit.js';

/** The most that OpenAI takes in one request. */
const MAX_TOOLS = 128;

/** The tools of a request. The agent's own take at most `room` bytes, so that they leave room for its task. */
export async function toolsOffered(thread: Thread, kit: Kit, room = Infinity): Promise<ToolSpec[]> {
  const specs = controlToolsOf(thread).map(({ spec }) => spec);
  if (thread.kind !== 'subtask') return specs;
  let left = room;
  for (const { tool } of await kit.offered()) {
    const bytes = bytesOf([tool.spec]);
    if (bytes > left || specs.length >= MAX_TOOLS) continue;
    left -= bytes;
    specs.push(tool.spec);
  }
  return specs;
}
