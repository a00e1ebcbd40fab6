import { randomBytes } from 'node:crypto';
import { checkSignature, headerOf, hmac } from '#lib/service';
import { nameOf, objectIn, type Sender, textOf } from './sender.js';

// Much of a payload is addresses in GitHub's API, which would crowd out what happened.
const isNoise = (key: string): boolean =>
  key === '_links' || key === 'node_id' || (key.endsWith('_url') && key !== 'html_url');

export const github: Sender = {
  secretFrom: (supplied) => supplied ?? randomBytes(32).toString('hex'),

  verify(request, secret) {
    const signature = hmac(secret, '', request.body).toString('hex');
    checkSignature(`sha256=${signature}`, [headerOf(request, 'x-hub-signature-256')]);
  },

  read({ body, headers }) {
    const text = textOf(body);
    const json = text.startsWith('payload=') ? (new URLSearchParams(text).get('payload') ?? '') : text;
    const [fields, payload] = objectIn(json, isNoise);
    const event = nameOf(headers['x-github-event'], fields.action);
    return {
      // GitHub signs the body alone, so whoever replays one could give it any delivery id.
      identity: body,
      id: nameOf(headers['x-github-delivery']),
      event,
      payload,
      handshake: event === 'ping' ? "GitHub's ping was answered." : undefined,
    };
  },
};
