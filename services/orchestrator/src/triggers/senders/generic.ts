import { invalid } from '#lib/contracts';
import { checkFresh, checkSignature, headerOf, hmac } from '#lib/service';
import { randomBytes } from 'node:crypto';
import { nameOf, type Sender, textOf } from './sender.js';

const PREFIX = 'whsec_';

const keyOf = (secret: string): Buffer =>
  secret.startsWith(PREFIX) ? Buffer.from(secret.slice(PREFIX.length), 'base64') : Buffer.from(secret);

function typeIn(payload: string): unknown {
  try {
    return (JSON.parse(payload) as { type?: unknown } | null)?.type;
  } catch {
    return undefined;
  }
}

/** The Standard Webhooks scheme, for which senders have a library in most languages. The body may be any text. */
export const generic: Sender = {
  secretFrom(supplied) {
    if (supplied?.startsWith(PREFIX) && !/^whsec_[A-Za-z0-9+/]{22,}={0,2}$/.test(supplied))
      throw invalid('secret', `must have at least 16 bytes in base64 after "${PREFIX}"`);
    return supplied ?? PREFIX + randomBytes(32).toString('base64');
  },

  verify(request, secret, now) {
    const [id, timestamp] = [headerOf(request, 'webhook-id'), headerOf(request, 'webhook-timestamp')];
    const signature = hmac(keyOf(secret), `${id}.${timestamp}.`, request.body).toString('base64');
    // A sender that is changing its secret signs with both.
    checkSignature(`v1,${signature}`, headerOf(request, 'webhook-signature').split(' '));
    checkFresh(timestamp, now);
  },

  read(request) {
    const [identity, payload] = [headerOf(request, 'webhook-id'), textOf(request.body)];
    return { identity, id: nameOf(identity), event: nameOf(typeIn(payload)), payload };
  },
};
