import { invalid } from '#lib/contracts';
import { checkSlackSignature, slackJsonOf } from '#lib/service';
import { nameOf, objectIn, type Sender } from './sender.js';

const MAX_CHALLENGE = 1000;

// Each of these lets its holder act as or towards Slack, and models see no secrets.
const isCredential = (key: string): boolean =>
  ['token', 'bot_access_token', 'response_url', 'response_urls'].includes(key);

function eventOf({ type, event, command }: Record<string, unknown>): string | null {
  if (typeof command === 'string') return nameOf('command', command.replace(/^\//, ''));
  const inner = Object(event) as Record<string, unknown>;
  return type === 'event_callback' ? nameOf(inner.type, inner.subtype) : nameOf(type);
}

function handshakeOf({ type, ssl_check }: Record<string, unknown>): string | undefined {
  if (type === 'url_verification') return "Slack's challenge was answered.";
  if (type === 'app_rate_limited') return 'Slack says that it is holding events back.';
  return ssl_check === undefined ? undefined : "Slack's certificate check was answered.";
}

export const slack: Sender = {
  secretFrom(supplied) {
    if (!supplied) throw invalid('secret', "is required for Slack: give the app's signing secret");
    return supplied;
  },

  verify: checkSlackSignature,

  read({ body }) {
    const [fields, payload] = objectIn(slackJsonOf(body), isCredential);
    const { type, challenge } = fields;
    // A retry is signed anew, and keeps its event's id.
    const id = nameOf(fields.event_id);
    return {
      identity: id ?? body,
      id,
      event: eventOf(fields),
      payload,
      handshake: handshakeOf(fields),
      challenge:
        type === 'url_verification' && typeof challenge === 'string' ? challenge.slice(0, MAX_CHALLENGE) : undefined,
    };
  },
};
