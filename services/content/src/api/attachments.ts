import { API_PREFIX, fields, group, list, MAX_STREAMED_BYTES, operation } from '#lib/contracts';
import { z } from 'zod';

const id = fields.id;

export const ATTACHMENT_LIMITS = { bytes: MAX_STREAMED_BYTES, perArticle: 100 } as const;

export const attachmentUrl = (attachmentId: string): string => `${API_PREFIX}/kb/attachments/${attachmentId}/content`;

export const AttachmentView = z.object({
  id,
  article_id: id,
  filename: z.string(),
  media_type: z.string().describe('By its first bytes: a raster image, or else application/octet-stream.'),
  size: z.int(),
  sha256: z.string(),
  url: z.string().describe('For an image or a link in Markdown, or for the cover.'),
  markdown: z.string().describe('An image or a link, ready to go into the article.'),
  is_published: z.boolean().describe("Until it is, only those who see the article's drafts can read it."),
  created_at: fields.timestamp,
});

const reading = { method: 'GET', access: 'article:read', guests: true, narrowable: true, input: { id } } as const;

export const attachments = group('content', 'attachments', {
  upload: operation({
    method: 'POST',
    path: '/kb/articles/{id}/attachments',
    summary: 'Attach a file to an article',
    description: 'Readers get it when the article is next published, or when the file is published by itself.',
    access: 'article:update',
    narrowable: true,
    idempotent: true,
    status: 201,
    upload: { maxBytes: ATTACHMENT_LIMITS.bytes, streamed: true },
    input: {
      id,
      filename: fields.line(255).describe('One of over 200 characters is shortened, and keeps its extension.'),
      sha256: z
        .string()
        .max(64)
        .regex(/^[\da-f]{64}$/i, 'must be 64 hex digits')
        .toLowerCase()
        .optional()
        .describe('If the file that arrives has another checksum, it is not kept.'),
    },
    output: AttachmentView,
    example: { filename: 'checklist.txt', file: 'Back up first.' },
    tool: {
      name: 'attach_to_article',
      description:
        "Attaches a file of the workspace to the article of this id. Put the answer's url in cover_image_url, or its " +
        'markdown in the content, with update_article. Readers get the file when the article is next published.',
      withheld: ['sha256'],
      omits: ['sha256', 'article_id', 'created_at'],
    },
  }),
  list: list({
    ...reading,
    path: '/kb/articles/{id}/attachments',
    summary: "List an article's attachments",
    output: AttachmentView,
  }),
  get: operation({
    ...reading,
    path: '/kb/attachments/{id}',
    summary: 'Describe an attachment',
    output: AttachmentView,
  }),
  download: operation({
    ...reading,
    path: '/kb/attachments/{id}/content',
    summary: 'Download an attachment',
    description: 'A PNG, JPEG, GIF, WebP or AVIF image is shown. Any other file is saved.',
    download: 'application/octet-stream',
    audit: false,
    output: fields.download,
  }),
  publish: operation({
    method: 'POST',
    path: '/kb/attachments/{id}/publish',
    summary: 'Give the readers of a published article a file that was added since',
    access: 'article:publish',
    narrowable: true,
    input: { id },
    output: AttachmentView,
  }),
  remove: operation({
    method: 'DELETE',
    path: '/kb/attachments/{id}',
    summary: 'Delete an attachment',
    description: 'A published one also needs `article:publish`.',
    access: 'article:update',
    narrowable: true,
    input: { id },
    output: fields.removed,
  }),
  usage: operation({
    method: 'GET',
    path: '/kb/storage',
    summary: "Say how much of the account's room for attachments is used",
    access: 'article:update',
    narrowable: true,
    output: z.object({ used_bytes: z.int(), quota_bytes: z.int() }),
  }),
});
