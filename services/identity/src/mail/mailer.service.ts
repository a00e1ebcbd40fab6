import { Database, newId, sql } from '#lib/database';
import { Presence } from '#lib/messaging';
import { Background, log } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { instructionsFor, type Purpose } from './link-text.js';
import { LinkTokens } from './link-tokens.service.js';
import { MailSettings } from './mail.settings.js';
import { failureOf, type Letter, sendMail } from './smtp.js';

const SWEEP_MS = 500;
const OUTAGE_PAUSE_MS = 2000;
const LONGEST_WAIT_SECONDS = 600;
const NOTICE_LIFE_MS = 3 * 86_400_000;

interface Mail extends Letter {
  id: string;
  link_id: string | null;
  purpose: Purpose | null;
  tries: number;
  expires_at: Date;
}

/** The outbox of mail. A waiting mail holds no token: that is made at the moment of sending. */
@Injectable()
export class Mailer implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly tokens: LinkTokens,
    private readonly settings: MailSettings,
    private readonly background: Background,
    private readonly presence: Presence,
  ) {}

  get isOn(): boolean {
    return this.settings.SMTP_URL !== undefined;
  }

  onApplicationBootstrap(): void {
    if (!this.isOn) return;
    this.background.every('sending mail', SWEEP_MS, () => this.sendNext());
    this.presence.queue(() =>
      this.database.row(sql`
        SELECT 'mail' AS name, 'jobs' AS kind, count(*) AS waiting FROM mails WHERE expires_at > now()`),
    );
  }

  /** Joins the caller's transaction, so the mail goes if and only if that commits. Does nothing without SMTP. */
  async queue({ recipient, subject, body }: Letter, link?: { id: string; expires_at: Date }): Promise<void> {
    if (!this.isOn) return;
    const expiresAt = link?.expires_at ?? new Date(Date.now() + NOTICE_LIFE_MS);
    await this.database.execute(sql`
      INSERT INTO mails (id, recipient, subject, body, link_id, expires_at)
      VALUES (${newId()}, ${recipient}, ${subject}, ${body}, ${link?.id ?? null}, ${expiresAt})`);
  }

  private async sendNext(): Promise<number> {
    const mail = await this.claim();
    if (!mail) return SWEEP_MS;
    const body = await this.bodyOf(mail);
    if (body === undefined) return 0;
    try {
      await sendMail(this.settings, { ...mail, body });
    } catch (error) {
      return this.failed(mail, error);
    }
    await this.finish(mail, 'sent');
    return 0;
  }

  /**
   * Moving `due_at` is a lease: other replicas pass the mail by, and take it up if this one dies. What expires first
   * goes first, so that a reset does not wait behind an import's invitations.
   */
  private claim(): Promise<Mail | undefined> {
    return this.database.row(sql`
      UPDATE mails SET due_at = now() + interval '5 minutes', tries = tries + 1
      WHERE id = (
        SELECT id FROM mails WHERE due_at <= now() AND expires_at > now()
        ORDER BY expires_at LIMIT 1 FOR UPDATE SKIP LOCKED)
      RETURNING id, recipient, subject, body, link_id, tries, expires_at,
        (SELECT purpose FROM links WHERE links.id = link_id) AS purpose`);
  }

  private async bodyOf({ body, link_id, purpose, expires_at }: Mail): Promise<string | undefined> {
    if (!link_id || !purpose) return `${body}\n`;
    const { token, isLive } = await this.tokens.mint(link_id);
    if (!isLive) return undefined;
    return `${body}\n\n${instructionsFor(this.settings.RETINUE_PUBLIC_URL ?? '', purpose, token, expires_at)}\n`;
  }

  private async failed(mail: Mail, error: unknown): Promise<number> {
    const { reason, isFinal, isOfThisMail } = failureOf(error);
    const outcome = isFinal ? 'A mail was refused for good' : 'A mail was not sent, and will be tried again';
    log.warn({ mail_id: mail.id, tries: mail.tries, reason }, outcome);
    if (isFinal) await this.finish(mail, 'failed');
    else {
      const seconds = Math.min(2 ** (mail.tries - 1), LONGEST_WAIT_SECONDS);
      await this.database.execute(
        sql`UPDATE mails SET due_at = now() + ${seconds} * interval '1 second' WHERE id = ${mail.id}`,
      );
    }
    return isOfThisMail ? 0 : OUTAGE_PAUSE_MS;
  }

  private finish({ id, link_id }: Mail, delivery: 'sent' | 'failed'): Promise<void> {
    // The link first, which is the order in which withdrawing it locks the two rows.
    return this.database.transaction(async () => {
      await this.database.execute(sql`UPDATE links SET delivery = ${delivery} WHERE id = ${link_id}`);
      await this.database.execute(sql`DELETE FROM mails WHERE id = ${id}`);
    });
  }
}
