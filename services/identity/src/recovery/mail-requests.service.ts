import type { Principal } from '#lib/authz';
import { conflict } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Background, networkOf } from '#lib/runtime';
import { Audit } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Links } from '../mail/links.service.js';
import { Mailer } from '../mail/mailer.service.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { User } from '../users/user.entity.js';
import { EmailVerification } from './email-verification.service.js';
import { resetLetter } from './letters.js';

const SWEEP_MS = 500;
const PER_CALLER = { limit: 10, seconds: 60 };
const PER_MAILBOX = { limit: 3, seconds: 3600 };

/** The links that people ask for themselves. */
@Injectable()
export class MailRequests implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly throttle: Throttle,
    private readonly links: Links,
    private readonly mailer: Mailer,
    private readonly verification: EmailVerification,
    private readonly audit: Audit,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    if (this.mailer.isOn) this.background.every('requests for resets', SWEEP_MS, () => this.answerNext());
  }

  /** It looks no user up, so neither the answer nor the time that it takes can tell whether there is one. */
  async requestReset(email: string, ip: string | undefined): Promise<{ sends_mail: boolean }> {
    if (!this.mailer.isOn) return { sends_mail: false };
    if (ip) await this.throttle.spend('resets by caller', networkOf(ip), PER_CALLER);
    await this.throttle.spend('resets by mailbox', email, PER_MAILBOX);
    await this.database.execute(sql`INSERT INTO reset_requests (id, email) VALUES (${newId()}, ${email})`);
    return { sends_mail: true };
  }

  async requestVerification({ user_id: id }: Principal): Promise<User> {
    const user = await this.database.unscoped(User).findOneBy({ id, kind: 'person' });
    if (!user) throw conflict('Only a person has an email address to verify.');
    if (user.email_verified_at) throw conflict('Your email address is verified already.');
    if (!this.mailer.isOn) throw conflict('This installation sends no mail. An operator can set SMTP_URL.');
    await this.throttle.spend('verifications', id, PER_MAILBOX);
    await this.verification.begin(id);
    return user;
  }

  private answerNext(): Promise<number> {
    return this.database.transaction(async () => {
      const request = await this.database.row<{ email: string }>(sql`
        DELETE FROM reset_requests WHERE id = (SELECT id FROM reset_requests ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
        RETURNING email`);
      if (!request) return SWEEP_MS;
      const { email } = request;
      const user = await this.database.unscoped(User).findOneBy({ email, kind: 'person', status: 'active' });
      if (!user) return 0;
      // Earlier links stay good, or a stranger could spoil the one that its owner is about to use.
      await this.links.issue('reset', user.id, resetLetter(email));
      const { account_id, id: target_id } = user;
      await this.audit.record({ action: 'recovery.requestReset', account_id, target_id, outcome: 'success' });
      return 0;
    });
  }
}
