import { ToolError } from '#lib/toolkit';
import { toolFailed } from '../engine/next-action.js';
import type { Thread } from '../engine/state.js';
import { type NewStep, step } from '../engine/step.js';
import type { ToolCall } from '../models/conversation.js';
import type { Cleared } from '../rounds/clearance.js';
import type { AgentCall, AgentTool } from './agent-tool.js';
import { whyOff } from './kit.js';
import { toolsOffered } from './offer.js';
import { denial } from './results.js';

/** Either the call to make, or the steps that say why not, or not yet. An approved call is judged like any other. */
export async function admit(
  thread: Thread,
  call: ToolCall,
  { kit, principal }: Cleared,
): Promise<{ tool: AgentTool; work: AgentCall } | NewStep[]> {
  const yours = async (): Promise<string> =>
    `Your tools here are: ${(await toolsOffered(thread, kit)).map(({ name }) => name).join(', ') || 'none'}.`;

  const entry = kit.named(call.name);
  if (!entry) {
    const sentences = [`Nothing was run: there is no tool "${call.name}".`, ...kit.outages(), await yours()];
    return [toolFailed(thread, call, sentences.join(' '))];
  }
  const refusal = kit.denialOf(entry, thread.agent);
  if (refusal) return denial(thread, call, `Nothing was run: ${refusal} ${await yours()}`);
  const lacked = entry.tool.lackedBy?.(principal);
  if (lacked)
    return denial(thread, call, `Nothing was run: whoever started this does not have the permission ${lacked}.`);
  const off = await whyOff(entry, principal);
  if (off) return [toolFailed(thread, call, `Nothing was run: ${call.name} is off. ${off}`)];

  let work: AgentCall;
  try {
    work = entry.tool.prepare(call.arguments);
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    return [toolFailed(thread, call, error.message)];
  }

  const judgement = kit.judge(entry, work.effect);
  if (typeof judgement !== 'string') return denial(thread, call, `Nothing was run: ${judgement.denial}`);
  const isApproved = thread.approval?.isGiven && thread.approval.call.id === call.id;
  if (judgement === 'allow' || isApproved) return { tool: entry.tool, work };
  const asked = { tool_call_id: call.id, name: call.name, arguments: call.arguments, effect: work.effect };
  return [step('tool_approval_asked', asked, thread)];
}
