import type { OfferedEvent } from '#lib/contracts';
import type { Outbox } from '#lib/events';
import { HappenedSchema } from '#lib/protocol';
import type { JsonObject } from '@bufbuild/protobuf';
import { timestampNow } from '@bufbuild/protobuf/wkt';

export const WRITING_EVENTS = [
  { type: 'article.submitted', description: 'An article or an edit waits for review.', permission: 'article:publish' },
  { type: 'article.published', description: 'An article or an edit was published.', permission: 'article:read' },
  {
    type: 'article.unpublished',
    description: 'A published article was unpublished, archived or deleted.',
    permission: 'article:read',
  },
  { type: 'article.archived', description: 'An article was archived.', permission: 'article:update' },
  { type: 'article.deleted', description: 'An article was deleted.', permission: 'article:update' },
  { type: 'page.published', description: 'A page was published, or changed while it was.', permission: 'page:read' },
  { type: 'page.unpublished', description: 'A published page was unpublished or deleted.', permission: 'page:read' },
] as const satisfies OfferedEvent[];

export type WritingEvent = (typeof WRITING_EVENTS)[number]['type'];

/** Call it inside the transaction. */
export const happened = (
  outbox: Outbox,
  accountId: string,
  type: WritingEvent | `${'comment' | 'workflow'}.${string}`,
  data: JsonObject,
): Promise<void> => outbox.emit(HappenedSchema, { accountId, type, occurredAt: timestampNow(), data });
