import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';

@Entity('categories')
export class Category extends Owned {
  @Column('uuid', { nullable: true }) parent_id!: string | null;
  @Column('text') name!: string;
  @Column('text') slug!: string;
  @Column('text') description!: string;
  /** Among its siblings, which otherwise go by name. */
  @Column('integer') position!: number;
}
