import type { MailSettings } from './mail.settings.js';

export interface Letter {
  recipient: string;
  /** Fixed words, or an extension's, which are checked to be one line. */
  subject: string;
  body: string;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;
const SILENCE_MS = 20_000;

export function connectionOf(smtpUrl: string, startTls: MailSettings['SMTP_STARTTLS']) {
  const { protocol, hostname, port, username, password } = new URL(smtpUrl);
  const host = hostname.replace(/^\[|\]$/g, '');
  const secure = protocol === 'smtps:';
  // A mail holds a way in, so it does not cross a network in the clear just because the server offers nothing better.
  const requireTLS = startTls ? startTls === 'required' : !LOOPBACK.test(host);
  return {
    host,
    port: Number(port || (secure ? 465 : 587)),
    secure,
    requireTLS,
    ignoreTLS: !requireTLS,
    auth: username ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) } : undefined,
    dnsTimeout: SILENCE_MS,
    connectionTimeout: SILENCE_MS,
    greetingTimeout: SILENCE_MS,
    socketTimeout: SILENCE_MS,
  };
}

export async function sendMail(settings: MailSettings, { recipient, subject, body }: Letter): Promise<void> {
  const { SMTP_URL: url, SMTP_FROM: from, SMTP_STARTTLS: startTls } = settings;
  if (!url || !from) throw new Error('No SMTP server is set.');
  // An installation that sends no mail does not pay the library's memory.
  const { createTransport } = await import('nodemailer');
  await createTransport(connectionOf(url, startTls)).sendMail({
    from: { name: 'Retinue', address: from },
    to: { name: '', address: recipient },
    subject,
    text: body,
    headers: { 'Auto-Submitted': 'auto-generated' },
  });
}

interface SmtpError {
  message?: string;
  command?: string;
  responseCode?: number;
}

export function failureOf(error: unknown): { reason: string; isFinal: boolean; isOfThisMail: boolean } {
  const { message = '', command, responseCode } = Object(error) as SmtpError;
  const isOfThisMail = responseCode !== undefined && (command === 'RCPT TO' || command === 'DATA');
  return {
    // A content filter may quote the link that it refuses, in any encoding.
    reason: command === 'DATA' ? `The server answered the message with ${responseCode}.` : message,
    // A refused password or sender is the operator's to mend, and the mail waits for that.
    isFinal: isOfThisMail && responseCode >= 500,
    isOfThisMail,
  };
}
