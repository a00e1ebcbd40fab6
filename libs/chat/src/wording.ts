import type { Execution, Requests } from '#lib/contracts';
import type { Request } from './requests.js';

export interface Message {
  text: string;
  /** For buttons. The text says how to type each. */
  choices?: { label: string; command: string }[];
  /** The `ref` of the request that it puts. */
  asks?: string;
  /** Says where all of it can be read, for a place that has to cut it short. */
  whole?: string;
  /** Without one, it is what the person came for. */
  tone?: 'aside' | 'failure';
}

/** What differs between the places in which a conversation is held. */
export interface Manner {
  /** What it tells the person to start a command with. */
  prefix: string;
  /** The most characters of a request or a result that are shown. */
  longest: number;
  consoleUrl?: string;
  /** The place's own commands, for the help: how to type each, and what it does. */
  commands: [string, string][];
}

export const clip = (text: string, most: number): string =>
  text.length > most ? `${text.slice(0, most - 1).replace(/\p{Surrogate}$/u, '')}…` : text;

const inConsole = ({ consoleUrl }: Manner, id: string): string =>
  consoleUrl ? `in the console: ${consoleUrl.replace(/\/$/, '')}/executions/${id}` : 'in the console.';

const COMMANDS: [string, string][] = [
  ['agents', 'list the agents'],
  ['agent NAME', 'talk to one'],
  ['workforces', 'list the workforces'],
  ['workforce NAME', 'give one each message as an objective'],
  ['run WORKFORCE objective', 'start one, and go on talking'],
  ['new', 'forget what has been said'],
  ['status', 'show what is under way, and what waits for you'],
  ['cancel', 'stop what was started here'],
  ['approve', 'let a plan or a tool call go ahead'],
  ['reject REASON', 'refuse one'],
  ['answer TEXT', 'answer a question'],
];

export const help = ({ prefix, commands }: Manner): string =>
  [
    'Write to talk to the chosen agent, or to answer its question.\n',
    ...[...COMMANDS, ...commands].map(([usage, what]) => `${prefix}${usage} - ${what}`),
  ].join('\n');

export const isShownWhole = ({ body }: Request, { longest }: Manner): boolean => body.length <= longest;

/** The label of a button, its command, and what may be typed after that. */
type Option = [string, string, string?];

function optionsFor(request: Request, ref: string, isWhole: boolean): Option[] {
  if (request.kind === 'question') return [];
  const [allowing, refusing]: [Option[], Option] =
    request.kind === 'outcome'
      ? [
          [
            ['It happened', `answer ${ref} happened`],
            ['Run it again', `answer ${ref} again`],
          ],
          ['Fail it', `answer ${ref} fail`],
        ]
      : [[['Approve', `approve ${ref}`]], ['Reject', `reject ${ref}`, ', and a reason if you like']];
  return isWhole ? [...allowing, refusing] : [refusing];
}

/** The ways to decide come last, so that whoever has them has been sent all that they decide on. */
export function asking(request: Request, ref: string, executionId: string, manner: Manner): Message {
  const { prefix, longest } = manner;
  const isWhole = isShownWhole(request, manner);
  const options = optionsFor(request, ref, isWhole);
  const ways = [
    ...(isWhole ? [] : [`This is too long to show here. Read it, and decide, ${inConsole(manner, executionId)}`]),
    ...(request.kind === 'question' ? [`Write your answer, or put it after ${prefix}answer ${ref}`] : []),
    ...options.map(([label, command, more = '']) => `${label}: ${prefix}${command}${more}`),
  ];
  return {
    text: [request.heading, clip(request.body, isWhole ? longest : 1000), ways.join('\n')].join('\n\n'),
    ...(options.length > 0 && { choices: options.map(([label, command]) => ({ label, command: prefix + command })) }),
    asks: ref,
    whole: `Read it, and decide, ${inConsole(manner, executionId)}`,
  };
}

const SHORT_OF = {
  balance: 'the account has too few',
  budget: 'a budget is used up',
  owed: 'the account owes some',
};

/** Why an execution stands still, if no decision in a conversation can move it. */
export function stallOf(execution: Execution, shortOf: Requests['short_of'], manner: Manner): string | undefined {
  const { id, workforce_name: name, status, error } = execution;
  if (status === 'halted')
    return `${name} is halted${error ? `: ${clip(error, 1000)}` : '.'}\nIt can be resumed ${inConsole(manner, id)}`;
  return shortOf ? `${name} waits for credits: ${SHORT_OF[shortOf]}. It goes on when there are enough.` : undefined;
}

/** An agent's reply in a talk stands alone. Any other end says whose it is. */
export function ending(execution: Execution, isReply: boolean, manner: Manner): Message {
  const { id, workforce_name: name, status, error, credits_charged } = execution;
  if (status === 'cancelled') return { text: `${name}'s work was cancelled.`, tone: 'failure' };
  const [all, whole] = [execution.result?.trim() ?? '', `All of it is ${inConsole(manner, id)}`];
  const result = all.length > manner.longest ? `${clip(all, manner.longest)}\n\n${whole}` : all;
  if (status === 'failed') {
    const text = `${name} failed: ${clip(error ?? 'no reason was given.', 2000)}`;
    return { text: result ? `${text}\n\nIt had come this far:\n\n${result}` : text, whole, tone: 'failure' };
  }
  if (isReply && result) return { text: result, whole };
  const cost = credits_charged > 0 ? `, for ${credits_charged} credit${credits_charged > 1 ? 's' : ''}` : '';
  return { text: `${name} has finished${cost}.\n\n${result}`.trim(), whole };
}

export function standing({ workforce_name, objective, status, phase, waiting_for }: Execution): string {
  const waits = waiting_for
    ? `waits for ${waiting_for.replace('answer', 'an answer').replace('tool_', "a tool's ")}`
    : '';
  const state = status === 'running' ? `is running (${phase})` : status === 'waiting' && waits ? waits : `is ${status}`;
  return `${workforce_name} ${state}: ${clip(objective.replace(/\s+/g, ' '), 80)}`;
}
