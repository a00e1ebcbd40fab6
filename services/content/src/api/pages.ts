import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { content, expectedRevision, idOrSlug, query, seoInput, seoOutput, slug, title } from './fields.js';

const { id } = fields;
const status = z.enum(['draft', 'published']);

const PageSummary = z.object({
  ...fields.stored,
  created_by: id.nullable(),
  title: z.string(),
  slug: z.string(),
  status,
  excerpt: z.string(),
  url: z.string().nullable().describe('Its public page, while the public can read it.'),
  revision: z.int().describe('Counts its changes. Earlier texts are not kept.'),
  published_at: fields.timestamp.nullable(),
  execution_id: id.nullable(),
});

const WholePage = PageSummary.extend({ content: z.string(), html: z.string(), ...seoOutput });
const one = { narrowable: true, input: { id }, output: WholePage };
const omits = ['content', 'html'];

export const pages = group('content', 'pages', {
  create: operation({
    ...one,
    method: 'POST',
    path: '/pages',
    summary: 'Write a standalone page',
    description: 'The status `published` also needs `page:publish`.',
    access: 'page:create',
    checks: ['page:publish'],
    idempotent: true,
    status: 201,
    input: { title, content, status: status.default('draft'), slug: slug.optional(), ...seoInput },
    example: { title: 'About us', content: 'We make **tea**.' },
    audit: { fields: ['status'] },
    tool: {
      name: 'create_page',
      description:
        'Writes a standalone page of the public site, such as "About us", in Markdown, as a draft. ' +
        'For the knowledge base, use create_article.',
      withheld: ['status'],
      omits,
    },
  }),
  list: list({
    method: 'GET',
    path: '/pages',
    summary: 'List or search standalone pages',
    access: 'page:read',
    narrowable: true,
    input: { q: query.optional(), status: status.optional() },
    output: PageSummary,
    tool: {
      name: 'search_pages',
      description: 'Finds the standalone pages that have all the words of q, or lists them. get_page gives the text.',
      omits: ['created_at', 'created_by', 'execution_id'],
    },
  }),
  get: operation({
    ...one,
    method: 'GET',
    path: '/pages/{id}',
    summary: 'Read a page, by its id or slug',
    access: 'page:read',
    input: { id: idOrSlug },
    tool: {
      name: 'get_page',
      description: 'Reads a standalone page, as Markdown, by its id or slug.',
      omits: ['html'],
    },
  }),
  update: operation({
    ...one,
    method: 'PATCH',
    path: '/pages/{id}',
    summary: 'Change a page',
    description: 'Only the named fields change. A published page changes at once, which also needs `page:publish`.',
    access: 'page:update',
    checks: ['page:publish'],
    idempotent: true,
    input: {
      id,
      title: title.optional(),
      content: content.optional(),
      status: status.optional(),
      slug: slug.optional(),
      ...seoInput,
      expected_revision: expectedRevision,
    },
    example: { title: 'Who we are' },
    audit: { fields: ['status'] },
    tool: {
      name: 'update_page',
      description:
        'Changes only the fields that you name; content is replaced whole. If the page is published, the public sees ' +
        'the change at once.',
      withheld: ['status'],
      omits,
      hints: { open_world: true },
    },
  }),
  publish: operation({
    ...one,
    method: 'POST',
    path: '/pages/{id}/publish',
    summary: 'Publish a page, for anyone to read',
    access: 'page:publish',
    idempotent: true,
    input: { id, expected_revision: expectedRevision },
    tool: {
      name: 'publish_page',
      description: 'Publishes a standalone page. Anyone can then read it at its url.',
      omits,
      hints: { open_world: true },
    },
  }),
  unpublish: operation({
    ...one,
    method: 'POST',
    path: '/pages/{id}/unpublish',
    summary: 'Make a published page a draft again',
    access: 'page:publish',
  }),
  duplicate: operation({
    ...one,
    method: 'POST',
    path: '/pages/{id}/duplicate',
    summary: 'Copy a page as a new draft',
    description: 'Also needs `page:read`. The canonical address is not copied.',
    access: 'page:create',
    checks: ['page:read'],
    idempotent: true,
    status: 201,
    input: { id, title: title.optional() },
  }),
  remove: operation({
    ...one,
    method: 'DELETE',
    path: '/pages/{id}',
    summary: 'Delete a page',
    description: 'A published one also needs `page:publish`.',
    access: 'page:delete',
    output: fields.removed,
  }),
});
