import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';

/** A sender in a chat who acts as the user in `created_by`. */
@Entity('chat_links')
export class ChatLink extends Owned {
  declare created_by: string;
  /** The service that the user gave their code to. No other can speak for this sender. */
  @Column('uuid', { nullable: true }) channel_id!: string | null;
  /** Or else the extension, and which of its bots. */
  @Column('text', { nullable: true }) extension!: string | null;
  @Column('text', { nullable: true }) bot_key!: string | null;
  @Column('text', { nullable: true }) bot_name!: string | null;
  @Column('text') platform!: string;
  @Column('text') workspace!: string;
  @Column('text') sender_id!: string;
  @Column('text', { nullable: true }) sender_name!: string | null;
  @Column('text', { array: true }) scopes!: string[];
  @Column('timestamptz', { nullable: true }) last_used_at!: Date | null;
}
