import { fields } from '#lib/contracts';
import { z } from 'zod';
import { seoOutput } from './fields.js';

const id = fields.id;
const timestamp = fields.timestamp;

export const ARTICLE_STATUSES = ['draft', 'review', 'published', 'archived'] as const;
export type ArticleStatus = (typeof ARTICLE_STATUSES)[number];
export const status = z.enum(ARTICLE_STATUSES);

/** Plain text, in pieces. Never HTML. */
const Highlighted = z.array(z.object({ text: z.string(), match: z.boolean() }));
export type Highlighted = z.output<typeof Highlighted>;

const described = {
  title: z.string(),
  slug: z.string(),
  is_public: z.boolean(),
  excerpt: z.string(),
  reading_time: z.int().describe('In minutes.'),
  word_count: z.int(),
  category_id: id.nullable(),
  tags: z.array(z.string()),
  cover_image_url: z.string().nullable(),
  cover_image_alt: z.string().nullable(),
};
export const written = { content: z.string(), html: z.string(), ...seoOutput };

/** The optional fields are for those who may see its drafts. */
export const ArticleSummary = z.object({
  ...fields.stored,
  ...described,
  status,
  site: z.string(),
  url: z.string().nullable().describe('Its public page, while the public can read it.'),
  category: z.object({ id, name: z.string(), slug: z.string() }).nullable(),
  published_at: timestamp.nullable(),
  view_count: z.int(),
  created_by: id.nullable().optional(),
  revision: z.int().optional(),
  published_revision: z.int().nullable().optional(),
  has_unpublished_changes: z.boolean().optional(),
  submitted_at: timestamp.nullable().optional().describe('Since when it, or an edit of it, waits for review.'),
  execution_id: id.nullable().optional().describe('The last execution whose agent wrote in it.'),
});

export const FoundArticle = ArticleSummary.extend({
  rank: z.number().optional(),
  highlights: z.object({ title: Highlighted, content: Highlighted }).optional(),
});

export const WholeArticle = ArticleSummary.extend({ ...written, custom_excerpt: z.string().nullable().optional() });

export const RevisionSummary = z.object({
  number: z.int(),
  ...described,
  is_published: z.boolean(),
  created_at: timestamp,
  created_by: id.nullable(),
  execution_id: id.nullable(),
  agent: z.string().nullable(),
});
