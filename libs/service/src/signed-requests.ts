import { unauthenticated } from '#lib/contracts';
import { createHmac, timingSafeEqual } from 'node:crypto';

// Checks of webhooks that others send. Each throws UNAUTHENTICATED, with a sentence that holds nothing of the request.

const TOLERANCE_SECONDS = 300;

export interface SignedRequest {
  body: Buffer;
  headers: Record<string, string | undefined>;
}

export function headerOf({ headers }: SignedRequest, name: string): string {
  const value = headers[name];
  if (!value) throw unauthenticated(`The header ${name} is missing.`);
  return value;
}

export const hmac = (key: string | Buffer, prefix: string, body: Buffer): Buffer =>
  createHmac('sha256', key).update(prefix).update(body).digest();

export function checkSignature(expected: string, offered: string[]): void {
  const wanted = Buffer.from(expected);
  const matches = (each: Buffer): boolean => each.length === wanted.length && timingSafeEqual(each, wanted);
  if (!offered.some((each) => matches(Buffer.from(each))))
    throw unauthenticated('The signature does not match the body and the secret.');
}

export function checkFresh(timestamp: string, now: Date): void {
  if (!/^\d{1,12}$/.test(timestamp) || Math.abs(now.getTime() / 1000 - Number(timestamp)) > TOLERANCE_SECONDS)
    throw unauthenticated('The timestamp must be in Unix seconds, and within five minutes of now.');
}

export function checkSlackSignature(request: SignedRequest, secret: string, now: Date): void {
  const timestamp = headerOf(request, 'x-slack-request-timestamp');
  const signature = hmac(secret, `v0:${timestamp}:`, request.body).toString('hex');
  checkSignature(`v0=${signature}`, [headerOf(request, 'x-slack-signature')]);
  checkFresh(timestamp, now);
}

/** Slack's events come as JSON, its commands as a form, and its interactions as JSON in a form. */
export function slackJsonOf(body: Buffer): string {
  const text = new TextDecoder().decode(body);
  if (text.trimStart().startsWith('{')) return text;
  const form = new URLSearchParams(text);
  return form.get('payload') ?? JSON.stringify(Object.fromEntries(form));
}
