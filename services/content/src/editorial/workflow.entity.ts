import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { Outcome, WorkflowKind, WorkflowStatus } from '../api/workflows.js';

/** Something that one person is asked to do for an article. */
@Entity('workflows')
export class Workflow extends Owned {
  @Column('uuid') article_id!: string;
  @Column('text') kind!: WorkflowKind;
  @Column('text') status!: WorkflowStatus;
  @Column('uuid') assignee_id!: string;
  @Column('timestamptz', { nullable: true }) due_at!: Date | null;
  @Column('text') notes!: string;
  @Column('text', { nullable: true }) outcome!: Outcome | null;
  @Column('text') outcome_notes!: string;
  /** The article's latest when it was done, which is what its outcome speaks of. */
  @Column('integer', { nullable: true }) revision!: number | null;
  /** Set once it is done or cancelled. */
  @Column('timestamptz', { nullable: true }) finished_at!: Date | null;
}
