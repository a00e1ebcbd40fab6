import { DEFAULT_LIMITS, type Limits } from '#lib/contracts';
import { TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { number } from '../ui/format.js';
import { numberIn } from '../ui/values.js';

type LimitName = keyof Limits;

export const LIMITS: Record<LimitName, { label: string; hint: string; min: number }> = {
  max_credits: { label: 'Credits', hint: 'The most that is charged.', min: 0 },
  max_tokens: { label: 'Tokens', hint: 'Input and output together.', min: 1 },
  max_rounds: { label: 'Model calls', hint: 'Answered calls of any kind.', min: 1 },
  max_seconds: { label: 'Seconds', hint: 'In model calls, not in waiting.', min: 1 },
  max_subtask_rounds: { label: 'Replies in a subtask', hint: 'Then the subtask is blocked.', min: 1 },
  max_revisions: { label: 'Revisions', hint: 'Times the review sends work back.', min: 0 },
  max_peer_questions: { label: 'Questions to peers', hint: 'In one subtask.', min: 0 },
};

const ALL = Object.keys(LIMITS) as LimitName[];
export const AGENT_LIMITS: LimitName[] = ['max_credits', 'max_tokens', 'max_rounds', 'max_seconds'];

interface LimitFieldsProps {
  limits?: Limits;
  names?: LimitName[];
  /** What holds where a field is left empty. */
  otherwise?: Limits;
}

export function LimitFields({ limits = {}, names = ALL, otherwise = DEFAULT_LIMITS }: LimitFieldsProps) {
  return (
    <div className={`grid grid-cols-2 gap-4 ${names.length > AGENT_LIMITS.length ? 'lg:grid-cols-3' : ''}`}>
      {names.map((name) => (
        <TextField
          key={name}
          name={`limits.${name}`}
          {...LIMITS[name]}
          type="number"
          required={false}
          placeholder={otherwise[name] === undefined ? 'No limit' : number(otherwise[name])}
          defaultValue={limits[name]}
        />
      ))}
    </div>
  );
}

export const limitsIn = (value: Values): Limits =>
  Object.fromEntries(
    ALL.flatMap((name) => (value(`limits.${name}`) ? [[name, numberIn(value(`limits.${name}`))]] : [])),
  );

/** Those that are set, as names and figures. */
export const limitFacts = (limits: Limits): [string, string][] =>
  ALL.flatMap((name) => (limits[name] === undefined ? [] : [[LIMITS[name].label, number(limits[name])]]));
