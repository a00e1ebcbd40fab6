import { unauthenticated } from '#lib/contracts';
import { checkSignature, headerOf, type SignedRequest } from '#lib/service';
import { createDecipheriv, createHash } from 'node:crypto';
import { z } from 'zod';
import { jsonIn, parsed, platformId, unreadable } from '../wire.js';

const IV_BYTES = 16;
const MAX_CHALLENGE_BYTES = 2048;
/** The last redelivery comes a little over seven hours after the event. */
const OLDEST_MS = 8 * 3_600_000;
const CLOCK_SKEW_MS = 300_000;

const Sealed = z.object({ encrypt: z.string() });
const Challenge = z.object({ type: z.literal('url_verification'), token: z.string(), challenge: z.string() });
const Event = z.object({
  schema: z.literal('2.0'),
  header: z.object({
    event_id: platformId,
    event_type: z.string(),
    create_time: z.string().regex(/^\d{13,19}$/),
    token: z.string(),
    app_id: z.string(),
  }),
  event: z.unknown(),
});
export type Event = z.output<typeof Event>;

interface Keys {
  app_id: string;
  verification_token: string;
  encrypt_key: string;
}

/** Empty if it is not under this key. */
export function decrypt(base64: string, encryptKey: string): string {
  const bytes = Buffer.from(base64, 'base64');
  try {
    const key = createHash('sha256').update(encryptKey).digest();
    const cipher = createDecipheriv('aes-256-cbc', key, bytes.subarray(0, IV_BYTES));
    return Buffer.concat([cipher.update(bytes.subarray(IV_BYTES)), cipher.final()]).toString();
  } catch {
    return '';
  }
}

const contentOf = ({ body }: SignedRequest, { encrypt_key }: Keys): unknown =>
  jsonIn(decrypt(parsed(Sealed, body.toString())?.encrypt ?? '', encrypt_key));

/** The check of the address comes unsigned. Every way to fail it looks the same, or the padding would be an oracle. */
function challengeIn(request: SignedRequest, keys: Keys): string | undefined {
  if (request.body.length > MAX_CHALLENGE_BYTES) return undefined;
  const asked = Challenge.safeParse(contentOf(request, keys)).data;
  // Only the key's holder can put a token here, so the time that comparing takes tells nobody else anything.
  return asked?.token === keys.verification_token ? asked.challenge : undefined;
}

/** Throws UNAUTHENTICATED unless the request is this app's, and fresh. */
export function open(request: SignedRequest, keys: Keys, now: Date): { challenge: string } | Event {
  const challenge = challengeIn(request, keys);
  if (challenge !== undefined) return { challenge };

  const offered = headerOf(request, 'x-lark-signature');
  const prefix = headerOf(request, 'x-lark-request-timestamp') + headerOf(request, 'x-lark-request-nonce');
  checkSignature(createHash('sha256').update(prefix).update(keys.encrypt_key).update(request.body).digest('hex'), [
    offered,
  ]);

  const event = Event.safeParse(contentOf(request, keys)).data;
  if (!event) throw unreadable('Feishu');
  const { token, app_id, create_time } = event.header;
  if (token !== keys.verification_token || app_id !== keys.app_id)
    throw unauthenticated("The event has another app's id or verification token.");
  // The header's time has more than one form. This one is in milliseconds, or for a card in microseconds.
  const age = now.getTime() - Number(create_time.slice(0, 13));
  if (age > OLDEST_MS || age < -CLOCK_SKEW_MS) throw unauthenticated('The event must be from the last eight hours.');
  return event;
}
