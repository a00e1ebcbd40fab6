import { unauthenticated } from '#lib/contracts';
import { checkFresh, headerOf, type SignedRequest } from '#lib/service';
import { createPrivateKey, type KeyObject, sign, verify } from 'node:crypto';

const SEED_BYTES = 32;
/** What comes before an Ed25519 seed in PKCS #8 (RFC 8410). */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/** The seed is the secret, repeated. Both sides have the private key. */
const keyOf = (secret: string): KeyObject =>
  createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, Buffer.alloc(SEED_BYTES, secret)]),
    format: 'der',
    type: 'pkcs8',
  });

/** Throws UNAUTHENTICATED. */
export function checkSigned(request: SignedRequest, secret: string, now: Date): void {
  const signature = headerOf(request, 'x-signature-ed25519');
  const timestamp = headerOf(request, 'x-signature-timestamp');
  const signed = Buffer.concat([Buffer.from(timestamp), request.body]);
  if (!/^[\da-f]{128}$/i.test(signature) || !verify(null, signed, keyOf(secret), Buffer.from(signature, 'hex')))
    throw unauthenticated('The signature does not match the body and the secret.');
  checkFresh(timestamp, now);
}

/**
 * QQ checks an address by having it sign a time and a token, just as an event's time and body are signed, and may ask
 * unsigned. So anyone could have an event signed here, were either allowed a brace or a quote.
 */
export function proofOf(token: string, timestamp: string, secret: string, now: Date): string {
  if (!/^[\w+/=.-]{1,128}$/.test(token)) throw unauthenticated('The token is not one that QQ would send.');
  checkFresh(timestamp, now);
  return sign(null, Buffer.from(timestamp + token), keyOf(secret)).toString('hex');
}
