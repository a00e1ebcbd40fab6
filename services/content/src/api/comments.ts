import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';

const id = fields.id;
const timestamp = fields.timestamp;

export const COMMENT_LIMITS = {
  characters: 5000,
  levels: 5,
  perArticle: 2000,
  pendingPerAuthor: 20,
  bulk: 100,
} as const;

export const COMMENT_STATUSES = ['pending', 'approved', 'rejected', 'spam'] as const;
export type CommentStatus = (typeof COMMENT_STATUSES)[number];
export type Verdict = Exclude<CommentStatus, 'pending'>;

export const CommentView = z.object({
  ...fields.stored,
  article_id: id,
  parent_id: id.nullable(),
  depth: z.int().describe('0 unless it is a reply.'),
  status: z.enum([...COMMENT_STATUSES, 'hidden']).describe('A `hidden` one only holds the place above its replies.'),
  content: z.string().nullable().describe('Plain text.'),
  author_name: z.string().nullable(),
  created_by: id.nullable().describe("Null for the public, but on one's own."),
  is_outside: z.boolean().describe('Its author is a user of another account.'),
  audience: z.enum(['drafts', 'published', 'public']).describe('The widest: who could read the article at the time.'),
  edited_at: timestamp.nullable(),
});

const content = fields.prose(COMMENT_LIMITS.characters).describe('Plain text.');
const verdict = {
  status: z.enum(COMMENT_STATUSES).exclude(['pending']),
  unchanged_since: z.iso
    .datetime({ offset: true })
    .max(40)
    .optional()
    .describe('The latest `updated_at` that you read. If a comment was edited after it, nothing is changed.'),
};
const moderating = { access: 'comment:moderate', checks: ['article:read'] } as const;

export const comments = group('content', 'comments', {
  create: operation({
    method: 'POST',
    path: '/kb/articles/{id}/comments',
    summary: 'Comment on an article that you can read',
    description: "It waits for a moderator, unless you are one in the article's account.",
    access: 'comment:create',
    idempotent: true,
    status: 201,
    input: { id, content, parent_id: id.optional().describe('The approved comment that it answers.') },
    output: CommentView,
    example: { content: 'This worked for me.' },
  }),
  list: list({
    method: 'GET',
    path: '/kb/articles/{id}/comments',
    summary: "List an article's comments, each before its replies",
    description: 'The approved ones and your own. A moderator also gets those that are pending.',
    access: 'comment:read',
    guests: true,
    input: { id },
    output: CommentView,
  }),
  update: operation({
    method: 'PATCH',
    path: '/kb/comments/{id}',
    summary: 'Edit a comment of your own',
    description: 'It waits for a moderator again.',
    access: 'comment:update',
    narrowable: true,
    input: { id, content },
    output: CommentView,
    example: { content: 'This worked for me, after a restart.' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/kb/comments/{id}',
    summary: 'Remove a comment',
    description: 'Its text and its author are erased. Its replies stay.',
    access: 'comment:delete',
    narrowable: true,
    input: { id },
    output: fields.removed,
  }),
  queue: list({
    ...moderating,
    method: 'GET',
    path: '/kb/comments',
    summary: 'List the comments of one status, on the articles that you can read',
    description: 'Pending ones come oldest first, and the others newest first.',
    input: { status: z.enum(COMMENT_STATUSES).default('pending'), q: fields.line(200).optional() },
    output: CommentView.extend({ article_title: z.string() }),
  }),
  moderate: operation({
    ...moderating,
    method: 'POST',
    path: '/kb/comments/{id}/moderate',
    summary: 'Approve a comment, reject it or mark it as spam',
    input: { id, ...verdict },
    output: CommentView,
    example: { status: 'approved' },
  }),
  moderateMany: operation({
    ...moderating,
    method: 'POST',
    path: '/kb/comment-verdicts',
    summary: 'Moderate several comments, all or none',
    input: { comment_ids: z.array(id).min(1).max(COMMENT_LIMITS.bulk), ...verdict },
    output: z.object({ changed: z.int().describe('Those that had another status.') }),
    example: { comment_ids: ['0193b1c2-7a00-7000-8000-000000000001'], status: 'spam' },
    audit: { fields: ['comment_ids'] },
  }),
});
