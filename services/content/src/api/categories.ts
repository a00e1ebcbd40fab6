import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { slug, tag } from './fields.js';

const { id, name } = fields;

const CategoryView = z.object({
  ...fields.stored,
  parent_id: id.nullable(),
  name: z.string(),
  slug: z.string(),
  description: z.string(),
  position: z.int(),
  depth: z.int(),
  path: z.array(z.string()).describe('The names from the top down to its own.'),
  article_count: z.int().describe('Of the published articles that are in it, and not in one below it.'),
});

const details = {
  parent_id: id.nullable().optional(),
  slug: slug.optional(),
  description: fields.text(500).optional(),
  position: z.int().min(-10_000).max(10_000).optional().describe('Among its siblings, which otherwise go by name.'),
};

export const categories = group('content', 'categories', {
  create: operation({
    method: 'POST',
    path: '/kb/categories',
    summary: 'Add a category',
    access: 'category:create',
    status: 201,
    input: { name, ...details },
    output: CategoryView,
    example: { name: 'Billing' },
  }),
  list: list({
    method: 'GET',
    path: '/kb/categories',
    summary: 'List the categories, each before those below it',
    access: 'category:read',
    output: CategoryView,
    tool: {
      name: 'list_categories',
      description: "Lists the knowledge base's categories, whose ids an article takes as category_id.",
      omits: ['created_at', 'updated_at', 'parent_id', 'slug', 'position', 'depth'],
    },
  }),
  get: operation({
    method: 'GET',
    path: '/kb/categories/{id}',
    summary: 'Read a category',
    access: 'category:read',
    input: { id },
    output: CategoryView,
  }),
  update: operation({
    method: 'PATCH',
    path: '/kb/categories/{id}',
    summary: 'Change or move a category',
    access: 'category:update',
    input: { id, name: name.optional(), ...details },
    output: CategoryView,
    example: { name: 'Payments' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/kb/categories/{id}',
    summary: 'Delete a category that has none below it',
    description: 'Its articles stay, with no category.',
    access: 'category:delete',
    input: { id },
    output: fields.removed,
  }),
});

const retagging = {
  method: 'POST',
  description:
    'Readers see it at once. It also needs `article:update`, and no policy may limit the caller on articles.',
  access: 'article:publish',
  checks: ['article:update'],
  output: z.object({ article_count: z.int() }),
} as const;

export const tags = group('content', 'tags', {
  list: list({
    method: 'GET',
    path: '/kb/tags',
    summary: 'List the tags of the articles that you may see, the most used first',
    access: 'article:read',
    narrowable: true,
    input: { q: tag.optional() },
    output: z.object({ name: z.string(), article_count: z.int() }),
  }),
  rename: operation({
    ...retagging,
    path: '/kb/tags/rename',
    summary: 'Rename a tag on every article, or merge it into another',
    input: { tag, to: tag },
    example: { tag: 'how-to', to: 'guide' },
  }),
  remove: operation({
    ...retagging,
    path: '/kb/tags/remove',
    summary: 'Take a tag off every article',
    input: { tag },
    example: { tag: 'how-to' },
  }),
});
