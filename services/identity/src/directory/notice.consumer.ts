import { fields, hasCode, validate } from '#lib/contracts';
import { Database } from '#lib/database';
import { Consumes } from '#lib/events';
import { type Notice, NoticeSchema } from '#lib/protocol';
import { log } from '#lib/runtime';
import { Audit } from '#lib/service';
import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { MailSettings } from '../mail/mail.settings.js';
import { Mailer } from '../mail/mailer.service.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { User } from '../users/user.entity.js';

/** From one extension to one person. */
export const NOTICE_ALLOWANCE = { limit: 20, seconds: 3600 };

const ValidNotice = z.object({
  sender: z.string(),
  accountId: fields.id,
  userId: fields.id,
  subject: fields.line(200),
  text: fields.prose(10_000),
  path: z
    .string()
    .max(500)
    .regex(/^(\/[!-~]*)?$/, 'must start with a slash and hold no space'),
});
type ValidNotice = z.output<typeof ValidNotice>;

@Controller()
export class NoticeConsumer {
  constructor(
    private readonly database: Database,
    private readonly mailer: Mailer,
    private readonly throttle: Throttle,
    private readonly settings: MailSettings,
    private readonly audit: Audit,
  ) {}

  /** A malformed notice is parked for an operator. One that cannot be mailed is in its account's audit log. */
  @Consumes(NoticeSchema)
  async take(event: Notice): Promise<void> {
    const notice = validate(ValidNotice, event);
    const reason = await this.mail(notice);
    if (!reason) return;
    const { sender, accountId, userId } = notice;
    log.warn({ sender, user_id: userId, reason }, 'A notice was not mailed');
    await this.audit.record({
      action: 'notices.mail',
      account_id: reason === 'no_such_user' ? null : accountId,
      actor_id: null,
      target_id: userId,
      outcome: 'failure',
      details: { sender, reason },
    });
  }

  /** Gives the reason if it does not. */
  private async mail({ sender, accountId, userId, subject, text, path }: ValidNotice): Promise<string | undefined> {
    const user = await this.database.unscoped(User).findOneBy({ id: userId, account_id: accountId, kind: 'person' });
    if (!user) return 'no_such_user';
    if (user.status !== 'active') return 'suspended';
    if (!this.mailer.isOn) return 'mail_is_off';
    try {
      await this.throttle.spend(`notices from ${sender}`, userId, NOTICE_ALLOWANCE);
    } catch (error) {
      if (hasCode(error, 'RATE_LIMITED')) return 'too_many';
      throw error;
    }
    const link = path && `${this.settings.RETINUE_PUBLIC_URL ?? ''}${path}`;
    const body = [text.trim(), link, `Sent by the extension "${sender}" of Retinue.`].filter(Boolean).join('\n\n');
    await this.mailer.queue({ recipient: user.email, subject, body });
    return undefined;
  }
}
