import type { Principal } from '#lib/authz';
import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { OffCause } from '../api/webhooks.js';

export type Owner = Pick<Principal, 'user_id' | 'email' | 'credential_kind' | 'credential_id'>;

/** Whatever changes its deliveries locks this row first. The columns of its turn are `Backlog`'s and `Sender`'s. */
@Entity('webhook_endpoints')
export class WebhookEndpoint extends Owned {
  @Column('text') url!: string;
  @Column('text') description!: string;
  @Column('text', { array: true }) event_types!: string[];
  @Column('boolean') enabled!: boolean;
  @Column('jsonb') owner!: Owner;
  @Column('text', { nullable: true }) off_cause!: OffCause | null;
  @Column('text', { nullable: true }) off_reason!: string | null;
  @Column('timestamptz', { nullable: true }) failing_since!: Date | null;
  @Column('timestamptz', { nullable: true }) last_success_at!: Date | null;
}
