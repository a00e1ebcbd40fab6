import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { CommentStatus } from '../api/comments.js';
import type { Seen } from '../articles/article-access.js';

/** It belongs to the article's account, whoever wrote it. A removed one stays, emptied, to hold its replies. */
@Entity('comments')
export class Comment extends Owned {
  @Column('uuid') article_id!: string;
  /** From the top of its thread down to its parent. */
  @Column('uuid', { array: true }) ancestors!: string[];
  @Column('text') status!: CommentStatus | 'removed';
  /** The widest sight that may see it, so that a remark on a draft does not go out with the article. */
  @Column('text') audience!: Seen['sight'];
  /** As it was when they wrote. */
  @Column('text', { nullable: true }) author_name!: string | null;
  @Column('boolean') is_outside!: boolean;
  @Column('text') content!: string;
  @Column('timestamptz', { nullable: true }) edited_at!: Date | null;
}
