import type { OfferedEvent } from '#lib/contracts';
import { Outbox } from '#lib/events';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { comments } from '../api/comments.js';
import { happened } from '../happenings.js';
import type { Comment } from './comment.entity.js';

const permission = 'comment:moderate';

export const COMMENT_EVENTS = [
  { type: 'comment.created', description: 'A comment was written.', permission },
  { type: 'comment.edited', description: 'A comment was edited by its author.', permission },
  { type: 'comment.moderated', description: 'A comment was approved, rejected or marked as spam.', permission },
  { type: 'comment.removed', description: 'A comment was removed.', permission },
] as const satisfies OfferedEvent[];

@Injectable()
export class CommentEvents {
  constructor(
    private readonly outbox: Outbox,
    private readonly changes: Changes,
  ) {}

  /** Call it inside the transaction. */
  async tell(type: (typeof COMMENT_EVENTS)[number]['type'], comment: Comment): Promise<void> {
    const { id, account_id, article_id, ancestors, status } = comment;
    await happened(this.outbox, account_id, type, { id, article_id, parent_id: ancestors.at(-1) ?? null, status });
    // The caller may be of another account.
    this.changes.tell(account_id, comments.queue);
  }
}
