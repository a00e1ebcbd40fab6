import { RetinueError } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Background, networkOf } from '#lib/runtime';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { isPassword } from '../credentials/password.js';
import { Turnstile } from '../credentials/turnstile.js';
import { type Device, isLoopback } from './device.js';
import { SignInSettings } from './sign-in.settings.js';
import { type Spent, Throttle, UserBucket } from './throttle.service.js';

export interface Person {
  user_id: string;
  account_id: string;
  email: string;
}

/** A try, and the action under which the audit log is told if it fails. A signed-in call has a record of its own. */
export interface Try extends Device {
  action?: string;
}

type WithPassword = Person & { password_hash: string | null };

/** Every guess at a password or a code goes through here. It is counted before it is judged, so none slips by in a race. */
@Injectable()
export class Tries {
  // A try that waits here is not counted yet, so a burst of right passwords is slowed and not refused.
  private readonly turns = new Turnstile({
    running: 2,
    waiting: 200,
    whenFull: () => new RetinueError('SERVICE_UNAVAILABLE', 'Too many sign-ins are under way. Try again shortly.'),
  });

  constructor(
    private readonly database: Database,
    private readonly throttle: Throttle,
    private readonly settings: SignInSettings,
    private readonly audit: Audit,
    private readonly background: Background,
  ) {}

  /** Counts against the sender's address, unless `attempt` gives something. */
  fromAddress<T>({ ip }: Device, attempt: () => Promise<T>): Promise<T> {
    return this.turns.run(async () => {
      if (ip === undefined) return attempt();
      const spent = await this.throttle.spend('addresses', networkOf(ip), {
        limit: this.settings.RETINUE_LOGIN_TRIES_PER_MINUTE,
        seconds: 60,
        refusal: 'Too many tries have failed from your network address',
      });
      const result = await attempt();
      if (result) await spent.giveBack();
      return result;
    });
  }

  /** Call it in the transaction that makes the account. The machine's own scripts may make any number. */
  async countRegistration({ ip }: Device): Promise<void> {
    if (ip === undefined || isLoopback(ip)) return;
    await this.throttle.spend('registrations', networkOf(ip), {
      limit: this.settings.RETINUE_REGISTRATIONS_PER_HOUR,
      seconds: 3600,
      refusal: 'Too many accounts have been made from your network address',
    });
  }

  /** The person, if this is their password. An email address that is nobody's is counted and hashed for all the same. */
  password(email: string, password: string, from: Try): Promise<WithPassword | undefined> {
    return this.fromAddress(from, async () => {
      const spent = await this.spendOfUser(UserBucket.passwords, email);
      const person = await this.database.row<WithPassword>(sql`
        SELECT id AS user_id, account_id, email, password_hash FROM users WHERE email = ${email} AND kind = 'person'`);
      if (!(await isPassword(password, person?.password_hash))) {
        // Not waited for: the log skips a flood of unknown addresses, and a quicker answer would give them away.
        this.background.run('recording a wrong password', () =>
          this.recordFailure('wrong_password', person, spent, from),
        );
        return undefined;
      }
      await this.throttle.reset(UserBucket.passwords, email);
      return person;
    });
  }

  /** Codes have a count of their own, which a right password does not reset. */
  async code(person: Person, from: Try, isRight: () => Promise<boolean>): Promise<boolean> {
    const spent = await this.spendOfUser(UserBucket.codes, person.email);
    if (!(await isRight())) {
      await this.recordFailure('wrong_code', person, spent, from);
      return false;
    }
    await this.throttle.reset(UserBucket.codes, person.email);
    return true;
  }

  /** Without a person it goes to the operators' log. */
  private async recordFailure(
    reason: string,
    person: Person | undefined,
    spent: Spent,
    { action }: Try,
  ): Promise<void> {
    const about = { account_id: person?.account_id, target_id: person?.user_id, details: { reason } };
    if (action) await this.audit.record({ ...about, action, outcome: 'failure' });
    if (spent.isLast) await this.audit.record({ ...about, action: 'auth.lockout', outcome: 'denied' });
  }

  private spendOfUser(bucket: string, email: string): Promise<Spent> {
    return this.throttle.spend(bucket, email, {
      limit: this.settings.RETINUE_LOGIN_FAILURES_PER_USER,
      seconds: this.settings.RETINUE_LOGIN_COOL_DOWN / 1000,
      sliding: true,
      refusal: `There have been too many ${bucket} for this email address`,
    });
  }
}
