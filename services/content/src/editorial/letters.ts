import type { WorkflowKind } from '../api/workflows.js';

export const MOST_LISTED = 30;

const PATH = '/kb/review?tab=mine';
const VERBS = { review: 'review', approval: 'approve', translation: 'translate', update: 'update' };

export interface Asked {
  kind: WorkflowKind;
  title: string;
  due_at: Date | null;
}

const moment = (at: Date): string => `${at.toISOString().slice(0, 16).replace('T', ' ')} UTC`;

export const assignmentLetter = ({ kind, title, due_at }: Asked, notes: string) => ({
  subject: `You are asked to ${VERBS[kind]} an article`,
  text: [`Please ${VERBS[kind]} "${title}"${due_at ? `, by ${moment(due_at)}` : ''}.`, notes].join('\n\n').trim(),
  path: PATH,
});

export function overdueLetter(listed: Asked[], total: number) {
  const lines = listed.map(
    ({ kind, title, due_at }) => `- ${VERBS[kind]} "${title}"${due_at ? `, due ${moment(due_at)}` : ''}`,
  );
  if (total > listed.length) lines.push(`- and ${total - listed.length} more`);
  return {
    subject: total === 1 ? 'An editorial workflow is overdue' : `${total} editorial workflows are overdue`,
    text: ['You were asked to:', ...lines].join('\n'),
    path: PATH,
  };
}
