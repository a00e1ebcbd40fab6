import type { WorkPlan, ThreadKind } from '#lib/contracts';
import { planWithoutModel, resultWithoutModel } from './direct-work.js';
import { openThreads, type State } from './state.js';
import { type NewStep, step } from './step.js';

const AGREES = /^\W*(i )?agreed?\W*$/i;

function open(state: State, kind: ThreadKind, agent: string, subject: string | null = null, nth = 1): NewStep {
  return step('thread_opened', { kind, subject }, { key: `${kind}-${state.threadsOpened + nth}`, agent });
}

const openForLeader = (state: State, kind: ThreadKind): NewStep[] => [open(state, kind, state.brief.team.leader)];

/** How many times a review has sent the work back. */
export const revisionsOf = (state: State): number => state.earlier.filter((cycle) => cycle.review).length;

function planning(state: State): NewStep[] {
  const plan = planWithoutModel(state);
  return plan ? [step('plan_proposed', plan)] : openForLeader(state, 'plan');
}

function discussion(state: State): NewStep[] {
  const { cycle, brief } = state;
  if (!cycle.opened.includes('discuss')) {
    // A plan that only mends what a review found is not worth another round of opinions.
    if (revisionsOf(state) > 0) return [];
    const others = brief.team.members.filter(({ name, media }) => name !== brief.team.leader && !media);
    return others.map(({ name }, index) => open(state, 'discuss', name, null, index + 1));
  }
  const isContested = cycle.opinions.some(({ text }) => !AGREES.test(text));
  return isContested && !cycle.opened.includes('revise') ? openForLeader(state, 'revise') : [];
}

function untilApproved(state: State): NewStep[] {
  const { approval, errand } = state.brief.team;
  if (state.cycle.rejection !== undefined) return planning(state);
  const talk = errand ? [] : discussion(state);
  if (talk.length > 0) return talk;
  return approval === 'auto' || errand ? [step('plan_approved', { by: null })] : [];
}

function subtaskToStart(state: State, { subtasks }: WorkPlan): NewStep[] {
  const statusOf = (id: string) => state.cycle.subtasks.get(id)?.status;
  for (const { id: subtask_id, agent, title, depends_on } of subtasks.filter(({ id }) => !statusOf(id))) {
    const blocker = depends_on.find((id) => statusOf(id) === 'blocked');
    if (blocker)
      return [
        step(
          'subtask_blocked',
          { subtask_id, reason: `It depends on "${blocker}", which is blocked.` },
          { key: null, agent },
        ),
      ];
    if (depends_on.every((id) => statusOf(id) === 'completed')) {
      const opening = open(state, 'subtask', agent, subtask_id);
      return [opening, step('subtask_started', { subtask_id, title }, { key: opening.thread, agent })];
    }
  }
  return [];
}

function peerToAsk(state: State): NewStep[] {
  const beingAnswered = openThreads(state).map(({ kind, subject }) => kind === 'peer' && subject);
  const question = state.questions.find(({ id, peer }) => peer && !beingAnswered.includes(id));
  return question?.peer ? [open(state, 'peer', question.peer, question.id)] : [];
}

/** The execution's last step comes once what it learned is in the workforce's memory. */
function end(state: State, last: NewStep): NewStep[] {
  const isDue = !state.cycle.opened.includes('memory') && !state.brief.team.errand;
  return isDue ? openForLeader(state, 'memory') : [last];
}

function delivery(state: State, plan: WorkPlan): NewStep[] {
  const { cycle, brief, guidance } = state;
  const [blockedId, blocked] = [...cycle.subtasks].find(([, { status }]) => status === 'blocked') ?? [];
  if (blocked) {
    const title = plan.subtasks.find(({ id }) => id === blockedId)?.title;
    const error = brief.team.solo ? blocked.text : `The subtask "${title}" is blocked: ${blocked.text}`;
    return end(state, step('failed', { error }));
  }
  const direct = resultWithoutModel(state);
  if (direct !== undefined)
    return cycle.draft === undefined ? [step('result_drafted', { text: direct })] : end(state, step('completed', {}));
  if (cycle.draft === undefined) return openForLeader(state, 'synthesis');
  // Guidance that came too late for the review must not go unread.
  if (!cycle.review || (cycle.review.passed && cycle.review.guidanceSeen < guidance.length))
    return openForLeader(state, 'review');
  if (cycle.review.passed) return end(state, step('completed', {}));

  const revisions = revisionsOf(state);
  if (revisions < brief.limits.max_revisions) return openForLeader(state, 'plan');
  const issues = cycle.review.issues.join(' ') || 'It gave no reason.';
  const error = `The result did not pass review, with ${revisions} of ${revisions} revisions used: ${issues}`;
  return end(state, step('failed', { error }));
}

/** The steps that follow from the state by themselves, with no model, tool or person. Apply them and ask again. */
export function nextSteps(state: State): NewStep[] {
  if (state.end || state.halt) return [];
  const atWork = openThreads(state);
  if (atWork.some(({ kind }) => kind !== 'subtask' && kind !== 'peer')) return [];

  const { plan, approved } = state.cycle;
  if (!plan) return planning(state);
  if (!approved) return untilApproved(state);

  const work = [peerToAsk(state), subtaskToStart(state, plan)].find((steps) => steps.length > 0);
  return work ?? (atWork.length > 0 ? [] : delivery(state, plan));
}
