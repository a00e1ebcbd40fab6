import { networkOf } from '#lib/runtime';
import { Audit, type AuditEntry } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { type Device } from '../sign-ins/device.js';
import { SignInSettings } from '../sign-ins/sign-in.settings.js';
import { type Spent, Throttle } from '../sign-ins/throttle.service.js';
import type { Asserted } from './asserted.js';
import type { SsoConnection } from './connection.entity.js';
import type { SsoRefusal } from './refusal.js';

/** Beginnings all count, not only those that fail, and a whole office may share one address. */
const STARTS_PER_TRY = 10;

/** What is known of an attempt so far. */
export interface Attempt {
  action: string;
  connection?: SsoConnection;
  asserted?: Asserted;
  user_id?: string;
}

export function entryOf({ action, connection, asserted, user_id }: Attempt): Omit<AuditEntry, 'outcome'> {
  const details = { connection_id: connection?.id, subject: asserted?.subject, email: asserted?.email };
  return { action, account_id: connection?.account_id, target_id: user_id, details };
}

/** Counts and records attempts. They have buckets of their own, so a slow or broken provider stops no password. */
@Injectable()
export class Attempts {
  constructor(
    private readonly throttle: Throttle,
    private readonly settings: SignInSettings,
    private readonly audit: Audit,
  ) {}

  async countStart(device: Device): Promise<void> {
    await this.spend('sso starts', device, STARTS_PER_TRY, 'Too many sign-ins were begun from your network address');
  }

  /** Give it back unless the attempt is refused. */
  countTry(device: Device): Promise<Spent | undefined> {
    return this.spend('sso tries', device, 1, 'Too many sign-ins have failed from your network address');
  }

  /** Call it outside a transaction. */
  recordRefusal(attempt: Attempt, { refusal: reason, detail }: SsoRefusal): Promise<void> {
    const entry = entryOf(attempt);
    return this.audit.record({ ...entry, outcome: 'denied', details: { ...entry.details, reason, detail } });
  }

  private async spend(bucket: string, { ip }: Device, share: number, refusal: string): Promise<Spent | undefined> {
    const limit = share * this.settings.RETINUE_LOGIN_TRIES_PER_MINUTE;
    return ip === undefined ? undefined : this.throttle.spend(bucket, networkOf(ip), { limit, seconds: 60, refusal });
  }
}
