import { LoopbackApi } from '#lib/testing';

/**
 * A chat platform on loopback, written from its published API and sharing no code with its adapter. A subclass has
 * `answer(request)`, which gives `[status, body, headers?]`, and makes requests, `{headers, body}`, for the webhook.
 */
export class StandIn {
  server = new LoopbackApi();
  /** What the bot has sent and the platform has taken: `{text, commands}` as a reader sees it, and where it went. */
  sent = [];
  /** Answers to give before any other. */
  upcoming = [];
  webhookUrl;
  count = 0;

  async start() {
    this.server.answer = (request, response) => {
      const [status, body, headers] = this.upcoming.shift() ?? this.answer({ ...request, json: jsonOf(request) });
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
    };
    await this.server.start();
    return this;
  }

  stop() {
    return this.server.stop();
  }

  get apiBase() {
    return this.server.url;
  }

  heard() {
    return this.sent;
  }

  /** How often a path has been called. */
  calls(ending) {
    return this.server.requests.filter(({ url }) => url.endsWith(ending)).length;
  }

  post({ headers, body }) {
    return fetch(this.webhookUrl, { method: 'POST', headers, body });
  }

  /** Gives the webhook's answer, which must be one that the platform takes. */
  async deliver(request) {
    const response = await this.post(request);
    const text = await response.text();
    if (response.status !== 200) throw new Error(`The webhook answered ${response.status}: ${text}`);
    return text && JSON.parse(text);
  }

  /** As when someone saves the webhook's address on the platform. */
  async attach({ webhook_url }) {
    this.webhookUrl = webhook_url;
    const { request, expected } = this.handshake();
    expect(await this.deliver(request)).toEqual(expected);
  }

  say(text) {
    return this.deliver(this.message(text));
  }
}

function jsonOf({ headers, body }) {
  if (!headers['content-type']?.startsWith('application/json')) return undefined;
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

export const unixSeconds = (ms) => String(Math.floor(ms / 1000));
