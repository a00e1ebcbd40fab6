import type { Client } from '#lib/client';
import type { ToolOutcome } from '#lib/contracts';
import { randomInt } from 'node:crypto';
import { isRefusal, Misunderstanding } from './failures.js';
import type { Asked, Recollection } from './recollection.js';
import { type Request, requestsOf } from './requests.js';
import { isShownWhole, type Manner } from './wording.js';

export type Verb = 'approve' | 'reject' | 'answer';

const DECIDES: Record<Verb, Asked['kind'][]> = {
  approve: ['plan', 'call'],
  reject: ['plan', 'call'],
  answer: ['question', 'outcome'],
};

const OUTCOMES = new Map<string, ToolOutcome>([
  ['happened', 'happened'],
  ['again', 'run_again'],
  ['fail', 'fail'],
]);

const GONE = 'That no longer waits for you, so nothing was done.';

export const newRef = (): string => `r${randomInt(100_000, 1_000_000)}`;

/** Which request a command means, and the words that go with it. */
export function meantBy(
  verb: Verb,
  rest: string,
  asked: Asked[],
  hasSeen: (ref: string) => boolean,
  { prefix }: Manner,
): { meant: Asked; words: string } {
  const open = asked.filter(({ kind }) => DECIDES[verb].includes(kind));
  const [, ref, words = ''] = /^(r\d+)\b[\s,:]*(.*)$/is.exec(rest) ?? [];
  const [meant, ...others] = open.filter((each) => ref === undefined || each.ref === ref.toLowerCase());
  if (!meant) throw new Misunderstanding(ref ? GONE : `There is nothing to ${verb}.`);
  if (ref) return { meant, words };
  // Otherwise a word that was meant for one request could decide the next.
  if (others.length === 0 && hasSeen(meant.ref) && !(verb === 'approve' && rest)) return { meant, words: rest };
  throw new Misunderstanding(
    `Say which one you mean, by the name that came with it. ${prefix}status shows again what waits.`,
  );
}

async function send(client: Client, id: string, request: Request, verb: Verb, words: string): Promise<string> {
  const { executions } = client;
  if (verb === 'approve') return executions.approve({ id, tool_call_id: request.id }).then(() => 'Approved.');
  if (verb === 'reject')
    return executions.reject({ id, tool_call_id: request.id, feedback: words }).then(() => 'Rejected.');
  const outcome = OUTCOMES.get(words.toLowerCase());
  if (request.kind === 'outcome' && !outcome) throw new Misunderstanding('Answer with happened, again or fail.');
  if (!words) throw new Misunderstanding('Put your answer after the command.');
  await executions.answer({
    id,
    question_id: request.id,
    ...(request.kind === 'outcome' ? { outcome } : { answer: words }),
  });
  return 'Answered.';
}

/** Does nothing unless the execution still asks exactly what was shown. */
export async function decide(
  client: Client,
  recollection: Recollection,
  { meant, verb, words }: { meant: Asked; verb: Verb; words: string },
  manner: Manner,
): Promise<string> {
  const id = meant.execution_id;
  const workforce_name = recollection.work.find((work) => work.id === id)?.name ?? '';
  const request = (await requestsOf(client, { id, workforce_name })).requests.find(
    ({ digest }) => digest === meant.digest,
  );
  const allows = verb === 'approve' || (meant.kind === 'outcome' && words.toLowerCase() !== 'fail');
  if (request && allows && !isShownWhole(request, manner))
    throw new Misunderstanding('You have not been shown all of it, so it cannot be allowed from here.');

  const said = await (request ? send(client, id, request, verb, words) : Promise.resolve(undefined)).catch(
    (error: unknown) => {
      if (!isRefusal(error) || ![404, 409].includes(error.status)) throw error;
    },
  );
  recollection.asked = recollection.asked.filter((each) => each !== meant);
  if (!said) throw new Misunderstanding(GONE);
  return said;
}
