import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { ArticleStatus } from '../api/article-shapes.js';

/**
 * The state of an article. Its text is in its revisions. `title`, `slug`, `category_id` and `tags` repeat the latest
 * revision's, for lists and policies, and so must not be shown to someone who may not see its drafts.
 */
@Entity('articles')
export class Article extends Owned {
  @Column('text') status!: ArticleStatus;
  @Column('boolean') is_public!: boolean;
  /** The number of the latest revision. */
  @Column('integer') revision!: number;
  @Column('text') title!: string;
  @Column('text') slug!: string;
  @Column('uuid', { nullable: true }) category_id!: string | null;
  @Column('text', { array: true }) tags!: string[];
  /** Set while it waits for review, or while an edit of a published one does. */
  @Column('timestamptz', { nullable: true }) submitted_at!: Date | null;
  /** Null unless its status is `published`. */
  @Column('integer', { nullable: true }) published_revision!: number | null;
  @Column('uuid', { nullable: true }) published_category_id!: string | null;
  @Column('text', { array: true }) published_tags!: string[];
  /** When it was first published. */
  @Column('timestamptz', { nullable: true }) published_at!: Date | null;
  /** When a revision was last published. */
  @Column('timestamptz', { nullable: true }) republished_at!: Date | null;
  @Column('uuid', { nullable: true }) execution_id!: string | null;
  @Column('integer') view_count!: number;
}
