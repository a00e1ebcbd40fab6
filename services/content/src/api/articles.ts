import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { ArticleSummary, FoundArticle, RevisionSummary, status, WholeArticle, written } from './article-shapes.js';
import {
  content,
  expectedRevision,
  idOrSlug,
  imageAddress,
  LIMITS,
  query,
  revisionNumber,
  seoInput,
  siteSlug,
  slug,
  tag,
  title,
} from './fields.js';

const id = fields.id;

const details = {
  slug: slug.optional(),
  is_public: z.boolean().optional().describe('Once published, anyone can read it. Otherwise only the account can.'),
  excerpt: fields.line(500).nullable().optional().describe('By default the start of the text.'),
  category_id: id.nullable().optional(),
  tags: z.array(tag).max(LIMITS.tags).optional(),
  cover_image_url: imageAddress.nullable().optional(),
  cover_image_alt: fields.line(300).nullable().optional(),
  ...seoInput,
};

const change = {
  path: '/kb/articles/{id}',
  description:
    'Only the named fields change. Readers of a published article see none of it until it is published again, but ' +
    'for `is_public`, which holds at once and then needs `article:publish`. `status` also makes that transition.',
  access: 'article:update',
  checks: ['article:publish'],
  narrowable: true,
  idempotent: true,
  input: {
    id,
    title: title.optional(),
    content: content.optional(),
    status: status.optional(),
    ...details,
    expected_revision: expectedRevision,
  },
  output: WholeArticle,
  example: { title: 'Resetting your password' },
  audit: { fields: ['status', 'is_public'] },
} as const;

const step = { method: 'POST', narrowable: true, input: { id }, output: WholeArticle } as const;
const number = fields.queryInteger(1, 1_000_000_000);

export const articles = group('content', 'articles', {
  create: operation({
    method: 'POST',
    path: '/kb/articles',
    summary: 'Write an article',
    description: 'The status `published` also needs `article:publish`.',
    access: 'article:create',
    checks: ['article:publish'],
    narrowable: true,
    idempotent: true,
    status: 201,
    input: { title, content, status: status.exclude(['archived']).default('draft'), ...details },
    output: WholeArticle,
    example: { title: 'Resetting a password', content: 'Choose **Forgot password** on the sign-in page.' },
    audit: { fields: ['status', 'is_public'] },
    tool: {
      name: 'create_article',
      description:
        'Writes a new article of the knowledge base, in Markdown, as a draft. Do not repeat ' +
        'the title in the content. A category_id comes from list_categories. To change an article, use update_article.',
      // It would be a way round a denial of `publish_article`, or the approval that it waits for.
      withheld: ['status'],
      omits: ['content', 'html'],
    },
  }),
  list: list({
    method: 'GET',
    path: '/kb/articles',
    summary: 'List or search articles',
    description:
      'With `q`, the best match comes first. It takes words, "a phrase", `or` and `-word`. Where words are in very ' +
      'many articles only the most recently written are ranked, and `meta.pagination.has_uncounted` says so. A guest ' +
      'gets what is published and public, and so does anyone who names a `site`.',
    access: 'article:read',
    guests: true,
    narrowable: true,
    input: {
      q: query.optional(),
      status: status.optional().describe('`review` includes published articles whose edit waits for review.'),
      category_id: id.optional().describe('With the categories below it.'),
      tag: tag.optional(),
      created_by: id.optional(),
      site: siteSlug.optional(),
    },
    output: FoundArticle,
    tool: {
      name: 'search_articles',
      description:
        'Finds articles of the knowledge base that have all the words of q, best first, each with the passage that ' +
        'matched. Use few words, or put "or" between them. Without q, lists the latest. get_article gives the text.',
      withheld: ['site', 'created_by'],
      omits: ['cover_image_url', 'cover_image_alt', 'category_id', 'created_at', 'created_by', 'site', 'word_count'],
    },
  }),
  get: operation({
    method: 'GET',
    path: '/kb/articles/{id}',
    summary: 'Read an article, by its id or slug',
    description:
      'Whoever may see its drafts gets the latest revision, unless `version` is `published`. Others get the published one.',
    access: 'article:read',
    guests: true,
    narrowable: true,
    input: { id: idOrSlug, site: siteSlug.optional(), version: z.enum(['latest', 'published']).default('latest') },
    output: WholeArticle,
    tool: {
      name: 'get_article',
      description: 'Reads an article of the knowledge base, as Markdown, by its id or slug.',
      withheld: ['site'],
      omits: ['html'],
    },
  }),
  related: list({
    method: 'GET',
    path: '/kb/articles/{id}/related',
    summary: 'List the published articles that are most like one',
    description: 'By shared tags, category and words of the title. There are at most 20.',
    access: 'article:read',
    guests: true,
    narrowable: true,
    input: { id: idOrSlug, site: siteSlug.optional() },
    output: ArticleSummary,
  }),
  update: operation({
    ...change,
    method: 'PATCH',
    summary: 'Change an article',
    tool: {
      name: 'update_article',
      description:
        'Changes only the fields that you name; content and tags are replaced whole. Readers of a published article ' +
        'see the change after publish_article, which also sets is_public.',
      withheld: ['status', 'is_public'],
      omits: ['content', 'html'],
    },
  }),
  put: operation({ ...change, method: 'PUT', summary: 'Change an article, as PATCH does' }),
  remove: operation({
    method: 'DELETE',
    path: '/kb/articles/{id}',
    summary: 'Delete an article, with its revisions',
    description: 'A published one also needs `article:publish`.',
    access: 'article:delete',
    narrowable: true,
    input: { id },
    output: fields.removed,
  }),
  submit: operation({
    ...step,
    path: '/kb/articles/{id}/submit',
    summary: 'Ask for a review of a draft, or of the edits to a published article',
    access: 'article:update',
    idempotent: true,
    tool: {
      name: 'submit_article',
      description:
        'Puts a draft, or the edits to a published article, in the queue for a person to review and publish.',
      omits: ['content', 'html'],
    },
  }),
  withdraw: operation({
    ...step,
    path: '/kb/articles/{id}/withdraw',
    summary: 'Take an article out of review',
    access: 'article:update',
  }),
  publish: operation({
    ...step,
    path: '/kb/articles/{id}/publish',
    summary: 'Publish an article',
    access: 'article:publish',
    idempotent: true,
    input: {
      id,
      revision: revisionNumber.optional().describe('The revision that was reviewed. By default the latest.'),
      is_public: details.is_public,
    },
    audit: { fields: ['revision', 'is_public'] },
    tool: {
      name: 'publish_article',
      description:
        'Publishes an article, or its edits, to the account. If it is_public, anyone can then read it at its url.',
      omits: ['content', 'html'],
      hints: { open_world: true },
    },
  }),
  unpublish: operation({
    ...step,
    path: '/kb/articles/{id}/unpublish',
    summary: 'Make a published article a draft again',
    access: 'article:publish',
  }),
  archive: operation({
    ...step,
    path: '/kb/articles/{id}/archive',
    summary: 'Put an article away',
    description: 'A published one also needs `article:publish`.',
    access: 'article:update',
  }),
  restore: operation({
    ...step,
    path: '/kb/articles/{id}/restore',
    summary: 'Make an archived article a draft again',
    access: 'article:update',
  }),
  revisions: list({
    method: 'GET',
    path: '/kb/articles/{id}/revisions',
    summary: "List an article's revisions, newest first",
    description: 'For whoever may see its drafts.',
    access: 'article:read',
    narrowable: true,
    input: { id },
    output: RevisionSummary,
  }),
  revision: operation({
    method: 'GET',
    path: '/kb/articles/{id}/revisions/{number}',
    summary: 'Read a revision',
    access: 'article:read',
    narrowable: true,
    input: { id, number },
    output: RevisionSummary.extend({ ...written, custom_excerpt: z.string().nullable() }),
  }),
  restoreRevision: operation({
    ...step,
    path: '/kb/articles/{id}/revisions/{number}/restore',
    summary: 'Make a copy of an earlier revision the latest',
    description: '`is_public` stays as it is.',
    access: 'article:update',
    input: { id, number, expected_revision: expectedRevision },
  }),
});

export const markdown = group('content', 'markdown', {
  preview: operation({
    method: 'POST',
    path: '/kb/preview',
    summary: 'Render Markdown as an article or a page would have it',
    access: 'signed-in',
    audit: false,
    input: { content },
    output: z.object({ html: z.string(), excerpt: z.string(), word_count: z.int(), reading_time: z.int() }),
    example: { content: '# Hello' },
  }),
});
