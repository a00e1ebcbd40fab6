import type { HaltCause, Origin, Phase, Status, WaitingFor } from '#lib/contracts';
import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { ExecutionLimits, Starter, Team } from '../engine/state.js';
import type { Summary } from '../journal/summary.js';

@Entity('executions')
export class Execution extends Owned implements Summary {
  @Column('uuid') workforce_id!: string;
  @Column('text') workforce_name!: string;
  @Column('uuid', { nullable: true }) agent_id!: string | null;
  @Column('text') objective!: string;
  @Column('text', { array: true }) acceptance_criteria!: string[];
  @Column('text', { array: true }) labels!: string[];
  @Column('jsonb') limits!: ExecutionLimits;
  /** Only the journal reads it. */
  @Column('jsonb', { select: false }) team!: Team;
  @Column('jsonb') starter!: Starter;
  @Column('jsonb', { nullable: true }) origin!: Origin | null;
  @Column('text', { nullable: true }) request_id!: string | null;
  @Column('text', { nullable: true }) traceparent!: string | null;
  @Column('text', { nullable: true }) trace_id!: string | null;

  @Column('integer') last_seq!: number;
  @Column('text') status!: Status;
  @Column('text') phase!: Phase;
  @Column('text', { nullable: true }) waiting_for!: WaitingFor | null;
  @Column('integer') open_requests!: number;
  @Column('text', { nullable: true }) halt_cause!: HaltCause | null;
  @Column('text', { nullable: true }) result!: string | null;
  @Column('text', { nullable: true }) error!: string | null;
  @Column('json', { nullable: true }) review!: Summary['review'];
  @Column('bigint') credits_charged!: number;
  @Column('timestamptz', { nullable: true }) ended_at!: Date | null;
  @Column('boolean') closed!: boolean;
}
