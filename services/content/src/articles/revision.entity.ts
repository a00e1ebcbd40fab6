import { Column, Entity, PrimaryColumn } from 'typeorm';

/** All that a reader sees of an article, as one save left it. */
@Entity('revisions')
export class Revision {
  @PrimaryColumn('uuid') article_id!: string;
  @PrimaryColumn('integer') number!: number;
  @Column('uuid', { nullable: true }) created_by!: string | null;
  @Column('timestamptz') created_at!: Date;
  @Column('uuid', { nullable: true }) execution_id!: string | null;
  @Column('text', { nullable: true }) agent!: string | null;
  @Column('text') title!: string;
  @Column('text') slug!: string;
  /** As it stood then. The article's own is what counts. */
  @Column('boolean') is_public!: boolean;
  @Column('uuid', { nullable: true }) category_id!: string | null;
  @Column('text', { array: true }) tags!: string[];
  @Column('text', { nullable: true }) custom_excerpt!: string | null;
  @Column('text') lead!: string;
  @Column('integer') word_count!: number;
  @Column('integer') reading_time!: number;
  @Column('text', { nullable: true }) seo_title!: string | null;
  @Column('text', { nullable: true }) seo_description!: string | null;
  @Column('text', { nullable: true }) canonical_url!: string | null;
  @Column('boolean') noindex!: boolean;
  @Column('text', { nullable: true }) cover_image_url!: string | null;
  @Column('text', { nullable: true }) cover_image_alt!: string | null;
  @Column('text') content!: string;
  @Column('text') html!: string;
  @Column('text') text!: string;
}

/** Without the long fields. */
export type RevisionHead = Omit<Revision, 'content' | 'html' | 'text'>;
