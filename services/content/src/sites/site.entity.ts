import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Where the public reads an account's articles and pages. */
@Entity('sites')
export class Site {
  @PrimaryColumn('uuid') account_id!: string;
  @Column('text') slug!: string;
  @Column('text') name!: string;
  @Column('text') description!: string;
  @Column('text') language!: string;
  @Column('timestamptz') created_at!: Date;
  @Column('timestamptz') updated_at!: Date;
  @Column('timestamptz', { nullable: true }) taken_down_at!: Date | null;
  @Column('text', { nullable: true }) taken_down_reason!: string | null;
}
