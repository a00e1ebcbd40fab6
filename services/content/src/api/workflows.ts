import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { ArticleSummary } from './article-shapes.js';
import { expectedRevision } from './fields.js';

const id = fields.id;
const timestamp = fields.timestamp;

export const WORKFLOW_LIMITS = { notes: 5000, unfinishedPerArticle: 20 } as const;

export const WORKFLOW_KINDS = ['review', 'approval', 'translation', 'update'] as const;
export const WORKFLOW_STATUSES = ['open', 'in_progress', 'done', 'cancelled'] as const;
const OUTCOMES = ['approved', 'changes_requested', 'rejected', 'completed', 'not_needed'] as const;
export type WorkflowKind = (typeof WORKFLOW_KINDS)[number];
export type WorkflowStatus = (typeof WORKFLOW_STATUSES)[number];
export type Outcome = (typeof OUTCOMES)[number];

export const OUTCOMES_OF: Record<WorkflowKind, readonly Outcome[]> = {
  review: ['approved', 'changes_requested'],
  approval: ['approved', 'rejected'],
  translation: ['completed', 'not_needed'],
  update: ['completed', 'not_needed'],
};

export const WorkflowView = z.object({
  ...fields.stored,
  article_id: id,
  article_title: z.string().nullable().describe('Null if you can no longer read the article.'),
  kind: z.enum(WORKFLOW_KINDS),
  status: z.enum(WORKFLOW_STATUSES),
  assignee_id: id,
  assignee_name: z.string().nullable().describe('Null if the user is gone, or identity could not be asked.'),
  due_at: timestamp.nullable(),
  is_overdue: z.boolean(),
  notes: z.string(),
  outcome: z.enum(OUTCOMES).nullable(),
  outcome_notes: z.string(),
  revision: z.int().nullable().describe("The article's latest when it was finished."),
  finished_at: timestamp.nullable(),
  created_by: id.nullable(),
});

const notes = fields.text(WORKFLOW_LIMITS.notes);
const dueAt = z.iso
  .datetime({ offset: true })
  .max(40)
  .refine((at) => at >= '2000' && at < '2200', 'must be between the years 2000 and 2199')
  .nullable()
  .optional();

const EDITING = 'Also needs `article:update` or `article:publish` on the article.';
const one = { input: { id }, output: WorkflowView } as const;
const managing = { ...one, access: 'workflow:update', narrowable: true, description: EDITING } as const;
const working = { ...one, method: 'POST', access: 'workflow:execute', description: 'For its assignee.' } as const;

export const workflows = group('content', 'workflows', {
  create: operation({
    method: 'POST',
    path: '/kb/articles/{id}/workflows',
    summary: 'Ask someone to review, approve, translate or update an article',
    description: `${EDITING} The assignee is sent a notice, and can read the article's drafts until it is finished.`,
    access: 'workflow:create',
    idempotent: true,
    status: 201,
    input: {
      id,
      kind: z.enum(WORKFLOW_KINDS),
      assignee_id: id.optional().describe('An active person of the account. By default you.'),
      due_at: dueAt,
      notes: notes.default(''),
    },
    output: WorkflowView,
    example: { kind: 'review', due_at: '2030-01-15T17:00:00Z', notes: 'Please check the figures.' },
    audit: { fields: ['kind', 'assignee_id'] },
  }),
  list: list({
    method: 'GET',
    path: '/kb/workflows',
    summary: 'List workflows: the unfinished by due date, then the latest finished',
    description: 'Those that are assigned to you, and those on articles whose drafts you see.',
    access: 'workflow:read',
    input: {
      article_id: id.optional(),
      assignee_id: id.optional(),
      kind: z.enum(WORKFLOW_KINDS).optional(),
      status: z.enum([...WORKFLOW_STATUSES, 'unfinished', 'overdue']).optional(),
    },
    output: WorkflowView,
  }),
  get: operation({
    ...one,
    method: 'GET',
    path: '/kb/workflows/{id}',
    summary: 'Read a workflow',
    access: 'workflow:read',
  }),
  update: operation({
    ...managing,
    method: 'PATCH',
    path: '/kb/workflows/{id}',
    summary: 'Change the assignee, due date or notes of an unfinished workflow',
    input: { id, assignee_id: id.optional(), due_at: dueAt, notes: notes.optional() },
    example: { notes: 'Please check the figures and the links.' },
    audit: { fields: ['assignee_id'] },
  }),
  cancel: operation({ ...managing, method: 'POST', path: '/kb/workflows/{id}/cancel', summary: 'Cancel a workflow' }),
  start: operation({ ...working, path: '/kb/workflows/{id}/start', summary: 'Say that you have begun a workflow' }),
  finish: operation({
    ...working,
    path: '/kb/workflows/{id}/finish',
    summary: 'Finish a workflow with its outcome',
    input: {
      id,
      outcome: z.enum(OUTCOMES).describe('One that its kind allows.'),
      notes: notes.default(''),
      expected_revision: expectedRevision,
    },
    example: { outcome: 'approved' },
    audit: { fields: ['outcome'] },
  }),
  queue: list({
    method: 'GET',
    path: '/kb/review-queue',
    summary: 'List the articles and edits that wait for review, longest first',
    description:
      'Also needs `article:read`. Each has its unfinished workflows, and those finished on its latest revision.',
    access: 'workflow:read',
    output: ArticleSummary.extend({ workflows: z.array(WorkflowView) }),
  }),
});
