import { invalid } from '#lib/contracts';
import { bareHost, Egress, EgressRefused, mayReach, portOf } from '#lib/egress';
import { Background, messageOf } from '#lib/runtime';
import { storable } from '#lib/text';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { isIP } from 'node:net';
import { retryAfterMs } from './retries.js';
import { WebhookSettings } from './webhooks.settings.js';

const KEPT_BYTES = 2048;
const MAX_URL_LENGTH = 2000;

export interface Attempt {
  started_at: Date;
  duration_ms: number;
  response_status: number | null;
  response_body: string | null;
  /** Null for a success. */
  error: string | null;
  askedMs?: number;
}

/** What has arrived of an answer's start. Its status stands even if the rest never comes. */
async function startOf({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  try {
    let size = 0;
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      if ((size += chunk.length) >= KEPT_BYTES) break;
    }
  } catch {
    // The connection broke, or the time ran out.
  }
  return storable(new TextDecoder().decode(Buffer.concat(chunks).subarray(0, KEPT_BYTES), { stream: true }));
}

function faultOf({ ok, status }: Response): string | null {
  if (ok) return null;
  const isRedirect = status >= 300 && status < 400;
  return `The endpoint answered ${status}${isRedirect ? ', a redirect, which is not followed' : ''}.`;
}

/** By the code, since a message may name the addresses that a host has. */
function whyUnreached(error: unknown): string {
  if (error instanceof EgressRefused) return error.message;
  const { code } = Object(error) as { code?: unknown };
  if (typeof code !== 'string') return 'The endpoint gave no answer that could be read.';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return "The endpoint's host was not found.";
  if (code === 'ECONNREFUSED') return 'The endpoint refused the connection.';
  if (/CERT|TLS|SSL|SIGNATURE/.test(code)) return `No secure connection could be made (${code}).`;
  return `The connection failed (${code}).`;
}

/** Signs and posts, through the egress guard. */
@Injectable()
export class Courier implements OnApplicationShutdown {
  private readonly egress: Egress;

  constructor(
    private readonly settings: WebhookSettings,
    private readonly background: Background,
  ) {
    this.egress = new Egress(settings.RETINUE_EGRESS_ALLOW);
  }

  onApplicationShutdown(): Promise<void> {
    return this.egress.close();
  }

  /** The address as it will be called. Throws VALIDATION_ERROR for one that never could be. */
  addressOf(text: string): string {
    const url = new URL(text);
    if (url.username || url.password) throw invalid('url', 'must not hold a user name or a password');
    if (url.hash) throw invalid('url', 'must not have a part after "#", which is never sent');
    if (url.href.length > MAX_URL_LENGTH)
      throw invalid('url', `must have at most ${MAX_URL_LENGTH} characters, encoded`);
    try {
      this.egress.check(url);
    } catch (error) {
      throw invalid('url', `cannot be called: ${messageOf(error)}`);
    }
    const host = bareHost(url.hostname);
    const isPrivate = isIP(host)
      ? !mayReach({ host, port: portOf(url), address: host }, [])
      : this.settings.RETINUE_EGRESS_ALLOW.some(({ name }) => name === host);
    if (url.protocol === 'https:' || isPrivate) return url.href;
    throw invalid('url', 'must start with https://, unless its host is a private one that RETINUE_EGRESS_ALLOW lists');
  }

  /** Undefined if a shutdown cut it short, which is not the endpoint's failure. */
  async post(url: string, secrets: string[], id: string, body: string): Promise<Attempt | undefined> {
    const { Webhook } = await import('standardwebhooks');
    const { signal: stopping } = this.background;
    if (stopping.aborted) return undefined;
    const [started_at, began] = [new Date(), performance.now()];
    const ended = (error: string | null, more?: Partial<Attempt>): Attempt => {
      const duration_ms = Math.round(performance.now() - began);
      return { started_at, duration_ms, response_status: null, response_body: null, error, ...more };
    };
    if (secrets.length === 0) return ended('The vault no longer has the signing secret. Rotate it.');

    const headers = {
      'content-type': 'application/json',
      'user-agent': 'Retinue-Webhooks',
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(started_at.getTime() / 1000)),
      'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(id, started_at, body)).join(' '),
    };
    const limitMs = this.settings.RETINUE_CHANNELS_WEBHOOK_TIMEOUT;
    const call = new AbortController();
    const cutOff = (): void => call.abort();
    const timer = setTimeout(cutOff, limitMs);
    stopping.addEventListener('abort', cutOff);
    try {
      const request = { method: 'POST', headers, body, signal: call.signal, redirect: 'manual' } as const;
      const response = await this.egress.fetch(url, request);
      const askedMs = retryAfterMs(response.headers.get('retry-after'), Date.now());
      const response_body = await startOf(response);
      return ended(faultOf(response), { response_status: response.status, response_body, askedMs });
    } catch (error) {
      if (this.background.signal.aborted) return undefined;
      return ended(call.signal.aborted ? `The endpoint did not answer in ${limitMs / 1000} s.` : whyUnreached(error));
    } finally {
      clearTimeout(timer);
      stopping.removeEventListener('abort', cutOff);
    }
  }
}
