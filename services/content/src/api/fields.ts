import { fields } from '#lib/contracts';
import { z } from 'zod';

export const LIMITS = {
  contentCharacters: 200_000,
  slugCharacters: 80,
  tags: 20,
  revisions: 200,
  categories: 1000,
  categoryDepth: 8,
  pages: 1000,
} as const;

export const title = fields.line(200);
export const content = fields.text(LIMITS.contentCharacters).describe('Markdown.');
export const slug = fields
  .line(200)
  .describe('The last part of its address, in any script. By default from the title.');
export const idOrSlug = fields.text(200, 1).describe('An id or a slug.');
export const siteSlug = fields.line(200).describe("A site's slug.");
export const query = fields.text(500);
export const revisionNumber = z.int().min(1).max(1_000_000_000);
export const expectedRevision = revisionNumber
  .optional()
  .describe('The revision that you read. If there is a later one, nothing is changed.');

export const tag = fields
  .line(50)
  .normalize('NFC')
  .toLowerCase()
  .refine((name) => !name.includes(','), 'must not hold a comma');

const isWebAddress = (value: string): boolean => /^https?:\/\/\S+$/i.test(value) && URL.canParse(value);
const webAddress = fields.line(2000).refine(isWebAddress, 'must be an http or https address');
export const imageAddress = fields
  .line(2000)
  .refine(
    (value) => isWebAddress(value) || /^\/(?!\/)[^\s\\]*$/.test(value),
    'must be an http or https address, or a path that starts with one slash',
  );

export const seoInput = {
  seo_title: fields.line(200).nullable().optional(),
  seo_description: fields.line(500).nullable().optional(),
  canonical_url: webAddress.nullable().optional(),
  noindex: z.boolean().optional().describe('Asks search engines to leave it out.'),
};

export const seoOutput = {
  seo_title: z.string().nullable(),
  seo_description: z.string().nullable(),
  canonical_url: z.string().nullable(),
  noindex: z.boolean(),
};
