import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';

/** It stands by itself, outside the knowledge base, and is public while it is published. */
@Entity('pages')
export class Page extends Owned {
  @Column('text') status!: 'draft' | 'published';
  /** Counts its changes. Earlier texts are not kept. */
  @Column('integer') revision!: number;
  @Column('text') title!: string;
  @Column('text') slug!: string;
  @Column('text') lead!: string;
  @Column('text', { nullable: true }) seo_title!: string | null;
  @Column('text', { nullable: true }) seo_description!: string | null;
  @Column('text', { nullable: true }) canonical_url!: string | null;
  @Column('boolean') noindex!: boolean;
  @Column('timestamptz', { nullable: true }) published_at!: Date | null;
  @Column('uuid', { nullable: true }) execution_id!: string | null;
  @Column('text') content!: string;
  @Column('text') html!: string;
}
