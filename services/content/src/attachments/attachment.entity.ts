import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';

/** A file of an article. Its bytes are in `attachment_pieces`, and never change. */
@Entity('attachments')
export class Attachment extends Owned {
  @Column('uuid') article_id!: string;
  /** While it is `arriving` it only holds its room in the quota. A `draft` is for those who see the article's drafts. */
  @Column('text') state!: 'arriving' | 'draft' | 'published';
  @Column('text') filename!: string;
  @Column('text') media_type!: string;
  @Column('integer') size!: number;
  @Column('text') sha256!: string;
}
