import type { Target } from '#lib/chat';
import { Owned } from '#lib/database';
import { Column, Entity } from 'typeorm';
import type { Platform } from '../api/platforms.js';
import type { Identity } from '../platforms/adapter.js';

@Entity('chat_bots')
export class ChatBot extends Owned {
  @Column('text') platform!: Platform;
  @Column('text') name!: string;
  /** Names one set of credentials at one `api_base`: their secret in the vault, and the links made under them. */
  @Column('uuid') epoch!: string;
  @Column('jsonb') self!: Identity;
  @Column('text', { nullable: true }) api_base!: string | null;
  @Column('boolean') enabled!: boolean;
  @Column('boolean') polling!: boolean;
  @Column('boolean') groups!: boolean;
  @Column('jsonb', { nullable: true }) talks_to!: Target | null;
  @Column('boolean') is_failing!: boolean;
  @Column('timestamptz', { nullable: true }) last_message_at!: Date | null;
  @Column('text', { nullable: true }) last_error!: string | null;
  @Column('timestamptz', { nullable: true }) last_error_at!: Date | null;
}
