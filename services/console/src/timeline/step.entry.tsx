import type { StepData } from '#lib/contracts';
import {
  Ban,
  Brain,
  Check,
  CircleAlert,
  CircleCheck,
  CircleHelp,
  Coins,
  Compass,
  CornerDownRight,
  FileText,
  GitBranch,
  ListChecks,
  type LucideIcon,
  MessageSquare,
  Pause,
  Play,
  RotateCw,
  ShieldX,
  Undo2,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Person } from '../executions/person.js';
import { count, number } from '../ui/format.js';
import { Time } from '../ui/time.js';
import { Detail } from './detail.js';
import { OUTCOMES } from './outcomes.js';
import { Said } from './said.js';
import type { Step, StepEntry, ToldType } from './timeline.js';

interface Telling {
  icon: LucideIcon;
  colour?: 'text-good' | 'text-warn' | 'text-bad' | 'text-accent';
  line: ReactNode;
  /** Plain text, unless it is already rendered. */
  detail?: ReactNode;
}

const markdown = (text: string): ReactNode => text && <Said text={text} />;

const did = (by: string | null, deed: string): ReactNode => (
  <>
    <Person id={by} /> {deed}
  </>
);

const TELLINGS: { [Type in ToldType]: (data: StepData<Type>, subtask: string) => Telling } = {
  plan_proposed: ({ strategy, subtasks }) => ({
    icon: ListChecks,
    colour: 'text-accent',
    line: `Proposed a plan of ${count(subtasks.length, 'subtask')}`,
    detail: strategy,
  }),
  opinion_given: ({ text }) => ({ icon: MessageSquare, line: 'Gave an opinion', detail: markdown(text) }),
  plan_approved: ({ by }) => ({
    icon: Check,
    colour: 'text-good',
    line: by ? did(by, 'approved the plan') : 'The plan was approved automatically',
  }),
  plan_rejected: ({ by, feedback }) => ({
    icon: Undo2,
    colour: 'text-warn',
    line: did(by, 'rejected the plan'),
    detail: feedback,
  }),
  subtask_started: ({ title }) => ({ icon: Play, line: `Started: ${title}` }),
  subtask_completed: ({ result }, subtask) => ({
    icon: Check,
    colour: 'text-good',
    line: `Finished: ${subtask}`,
    detail: markdown(result),
  }),
  subtask_blocked: ({ reason }, subtask) => ({
    icon: Ban,
    colour: 'text-bad',
    line: `Blocked: ${subtask}`,
    detail: reason,
  }),
  result_drafted: ({ text }) => ({
    icon: FileText,
    line: 'Drafted the result',
    detail: <Detail summary="Read the draft">{markdown(text)}</Detail>,
  }),
  reviewed: ({ passed, issues }) => ({
    ...(passed
      ? { icon: Check, colour: 'text-good', line: 'Passed the result' }
      : { icon: Undo2, colour: 'text-warn', line: 'Sent the result back' }),
    detail: issues.map((issue) => `• ${issue}`).join('\n'),
  }),
  completed: () => ({ icon: CircleCheck, colour: 'text-good', line: 'The execution completed' }),
  failed: ({ error }) => ({ icon: CircleAlert, colour: 'text-bad', line: 'The execution failed', detail: error }),
  model_failed: ({ error, cause, retry_at, fallback }) => {
    if (cause === 'stopped') return { icon: Pause, line: 'The model call was stopped' };
    if (!retry_at) return { icon: CircleAlert, colour: 'text-bad', line: 'The model call failed', detail: error };
    const line = (
      <>
        The model call failed. Retry at <Time at={retry_at} clock />
        {fallback && ', on the fallback model'}
      </>
    );
    return { icon: RotateCw, colour: 'text-warn', line, detail: error };
  },
  credits_awaited: ({ needed, available, reason }) => ({
    icon: Coins,
    colour: 'text-warn',
    line: reason ?? `Needs ${count(needed, 'credit')}, and the account has ${number(available)}`,
  }),
  tool_approval_asked: ({ name }) => ({
    icon: CircleHelp,
    colour: 'text-warn',
    line: `Asked for approval to use ${name}`,
  }),
  tool_approved: ({ by, name, reason }) => ({
    icon: Check,
    colour: 'text-good',
    line: did(by, `approved the call of ${name}`),
    detail: reason,
  }),
  tool_rejected: ({ by, name, reason }) => ({
    icon: Ban,
    colour: 'text-warn',
    line: did(by, `rejected the call of ${name}`),
    detail: reason,
  }),
  denied: ({ action, reason }) => ({ icon: ShieldX, colour: 'text-bad', line: `Denied: ${action}`, detail: reason }),
  corrected: ({ text }) => ({ icon: RotateCw, colour: 'text-warn', line: 'Was asked to try again', detail: text }),
  peer_asked: ({ peer, question }) => ({ icon: CircleHelp, line: `Asked ${peer}`, detail: markdown(question) }),
  peer_answered: ({ text }) => ({ icon: CornerDownRight, line: 'Answered', detail: markdown(text) }),
  question_asked: ({ question }) => ({
    icon: CircleHelp,
    colour: 'text-warn',
    line: 'Asked a person',
    detail: markdown(question),
  }),
  question_answered: ({ by, answer, outcome }) => ({
    icon: CornerDownRight,
    colour: 'text-accent',
    line: did(by, outcome ? `said: ${OUTCOMES[outcome]}` : 'answered'),
    detail: answer,
  }),
  guidance_given: ({ by, message }) => ({
    icon: Compass,
    colour: 'text-accent',
    line: did(by, 'gave guidance'),
    detail: message,
  }),
  halted: ({ by, reason, cause }) => ({
    icon: Pause,
    colour: 'text-warn',
    line: cause === 'person' ? did(by, 'halted the execution') : 'The execution was halted',
    detail: reason,
  }),
  resumed: ({ by }) => ({ icon: Play, line: by ? did(by, 'resumed the execution') : 'The execution was resumed' }),
  cancelled: ({ by, reason }) => ({
    icon: Ban,
    line: by ? did(by, 'cancelled the execution') : 'The execution was cancelled',
    detail: reason,
  }),
  rerun_started: ({ by, execution_id }) => ({
    icon: GitBranch,
    colour: 'text-accent',
    line: did(by, 'ran it again from here'),
    detail: (
      <>
        Any steps above are copies from{' '}
        <Link to={`/executions/${execution_id}`} className="link underline">
          the earlier execution
        </Link>
        , which paid for them.
      </>
    ),
  }),
  memory_recalled: ({ entries }) => ({
    icon: Brain,
    line: `Recalled ${count(entries.length, 'entry', 'entries')} from memory`,
    detail: (
      <Detail summary="Read what was recalled">
        {entries.map(({ id, text }) => (
          <p key={id} className="line-clamp-6 border-l-2 pl-3 whitespace-pre-wrap">
            {text}
          </p>
        ))}
      </Detail>
    ),
  }),
  memory_stored: ({ entries }) => ({ icon: Brain, line: `Stored ${count(entries, 'entry', 'entries')} in memory` }),
  thread_closed: ({ reason }) => ({ icon: Ban, line: 'Stopped with no outcome', detail: reason }),
};

export function StepView({ entry: { step, subtask = 'a subtask' } }: { entry: StepEntry }) {
  const tell = TELLINGS[step.type] as (data: Step<ToldType>['data'], subtask: string) => Telling;
  const { icon: Icon, colour = 'text-muted', line, detail } = tell(step.data, subtask);
  return (
    <div className="flex gap-1.5 text-sm">
      <Icon className={`mt-0.75 size-3.5 ${colour}`} />
      <div className="min-w-0 flex-1">
        <p className="font-medium">{line}</p>
        {detail && (
          <div className={`mt-0.5 text-muted ${typeof detail === 'string' ? 'whitespace-pre-wrap' : ''}`}>{detail}</div>
        )}
      </div>
    </div>
  );
}
