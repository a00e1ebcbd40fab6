import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';

const { id, timestamp } = fields;

export const MAX_FEEDS = 20;

export const Feed = z.object({
  workforce_id: id,
  state: z
    .enum(['current', 'pending', 'absent', 'refused', 'ending'])
    .describe(
      'The memory has the published revision (`current`), has nothing while the article is not published (`absent`), ' +
        'or has nothing because it was `refused`. A `pending` change, or the removal of one that is `ending`, is on its way.',
    ),
  revision: z.int().nullable().describe('The revision that the memory is last known to hold.'),
  document_id: id.nullable().describe("The memory's document."),
  error: z.string().nullable().describe('Why it was refused, or why a change has not arrived yet.'),
  created_by: id.describe('Whose authority it needs, and who pays for embedding.'),
  created_at: timestamp,
  updated_at: timestamp,
});
export type Feed = z.output<typeof Feed>;

const one = {
  path: '/kb/articles/{id}/feeds/{workforce_id}',
  access: 'article:read',
  narrowable: true,
  input: { id, workforce_id: id },
  audit: { fields: ['workforce_id'] },
} as const;

export const articleFeeds = group('content', 'articleFeeds', {
  list: list({
    method: 'GET',
    path: '/kb/articles/{id}/feeds',
    summary: 'List the workforces whose memory an article is fed to',
    access: 'article:read',
    narrowable: true,
    input: { id },
    output: Feed,
  }),
  put: operation({
    ...one,
    method: 'PUT',
    summary: "Feed a published article to a workforce's memory",
    description:
      'Also needs `workforce:update`. The memory follows each published revision, in your name and at your cost. ' +
      'Sent again, it takes the feed over and sends the text anew.',
    output: Feed,
  }),
  remove: operation({
    ...one,
    method: 'DELETE',
    summary: "Take an article out of a workforce's memory, and stop feeding it",
    description:
      'Also needs `workforce:update`, or else `article:publish`. It is listed as `ending` until it has left.',
    checks: ['article:publish'],
    output: fields.removed,
  }),
});
