import type { Client } from '#lib/client';
import type { Execution, Requests, WorkPlan } from '#lib/contracts';
import { createHash } from 'node:crypto';
import type { Asked } from './recollection.js';

/** Something that an execution waits for a person to decide or answer. */
export interface Request extends Pick<Asked, 'kind' | 'digest'> {
  /** The tool call's or the question's. A plan has none. */
  id?: string;
  heading: string;
  body: string;
}

/** What a chat or a terminal would hide or obey, or would let reorder the text around it. */
const UNSEEN = /(?![\t\n])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

const escaped = (character: string): string =>
  character
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');

/** The same JSON, with nothing in it that cannot be seen. */
export const exactly = (json: string): string => json.replace(UNSEEN, escaped);

function planIn({ strategy, subtasks }: WorkPlan): string {
  const numberOf = (id: string): number => subtasks.findIndex((each) => each.id === id) + 1;
  const steps = subtasks.map(({ title, agent, instructions, depends_on }, index) => {
    const after = depends_on.length > 0 ? `, after ${depends_on.map(numberOf).join(' and ')}` : '';
    return `${index + 1}. ${title} (${agent}${after})\n${instructions}`;
  });
  return [strategy, ...steps].join('\n\n');
}

function request(kind: Request['kind'], id: string | undefined, heading: string, body: string): Request {
  const all = JSON.stringify([kind, id, heading, body]);
  return { kind, id, heading, body, digest: createHash('sha256').update(all).digest('base64url') };
}

export async function requestsOf(
  client: Client,
  { id, workforce_name }: Pick<Execution, 'id' | 'workforce_name'>,
): Promise<{ requests: Request[]; shortOf: Requests['short_of'] }> {
  const [{ plan, questions, short_of }, { calls }] = await Promise.all([
    client.executions.requests({ id }),
    client.tools.waiting({ id }),
  ]);
  const who = (agent: string): string => (agent === workforce_name ? agent : `${agent}, of ${workforce_name},`);
  const requests = [
    ...(plan ? [request('plan', undefined, `${workforce_name} proposes this plan:`, planIn(plan))] : []),
    ...questions.map((each) => request('question', each.question_id, `${who(each.agent)} asks:`, each.question)),
    ...calls.map(({ tool_call_id, agent, name, arguments: json, waiting_for }) => {
      const [kind, heading] =
        waiting_for === 'approval'
          ? (['call', `${who(agent)} wants to call ${name} with:`] as const)
          : (['outcome', `${who(agent)} was calling ${name}, and it is not known whether that took effect:`] as const);
      return request(kind, tool_call_id, heading, exactly(json));
    }),
  ];
  return { requests, shortOf: short_of };
}
