import type { Msg, NatsConnection } from 'nats';
import { crc32 } from 'node:zlib';
import { newInbox } from './inboxes.js';
import { inquirySubject } from './subjects.js';

const TICK_MS = 100;
const ASK_EVERY_MS = 300;
const HAS_REPLICAS = /^retinue\.(?!files\.)/;

/** Goes to every replica of a service. One that is working on any of `awaited` answers with those. */
export interface Inquiry {
  awaited: number[];
  abandoned: number[];
}

interface Awaited {
  service: string;
  subject: string;
  payload: Uint8Array | string;
  fingerprint?: number;
  silentMs: number;
  askAtMs: number;
  reject(error: Error): void;
}

/** Names a request to both ends with nothing added to it, so a quick one pays nothing. A clash only delays a failure. */
export const fingerprintOf = (subject: string, payload: Uint8Array | string): number => crc32(payload, crc32(subject));

/**
 * The broker cannot tell a slow replica from one that died or froze with a request in hand. So the replicas are asked
 * who has each request that takes a while, and one that nobody owns up to fails long before its deadline.
 */
export class Silence {
  private readonly awaited = new Set<Awaited>();
  private readonly inbox: string;
  private timer?: NodeJS.Timeout;
  private tickedAt = 0;

  constructor(
    private readonly connection: NatsConnection,
    user: string,
    private readonly limitMs: number,
  ) {
    this.inbox = newInbox(user);
    // The broker's own word that nobody listens has no body.
    const callback = (error: Error | null, { data }: Msg): void => void (error || data.length === 0 || this.hear(data));
    connection.subscribe(this.inbox, { callback });
  }

  watch<T>(service: string, subject: string, payload: Uint8Array | string, reply: Promise<T>): Promise<T> {
    // The broker's own API has no replicas to ask.
    if (!HAS_REPLICAS.test(subject)) return reply;
    if (!this.timer) {
      this.tickedAt = performance.now();
      this.timer = setInterval(() => this.tick(), TICK_MS).unref();
    }
    return new Promise((resolve, reject) => {
      const request = { service, subject, payload, silentMs: 0, askAtMs: ASK_EVERY_MS, reject };
      this.awaited.add(request);
      reply.then(
        (answer) => (this.awaited.delete(request), resolve(answer)),
        (error: Error) => (this.awaited.delete(request), reject(error)),
      );
    });
  }

  private tick(): void {
    // While this process was itself held up it could hear nothing, so that time is not held against the other.
    const elapsed = Math.min(performance.now() - this.tickedAt, 2 * TICK_MS);
    this.tickedAt = performance.now();
    if (this.awaited.size === 0 || this.connection.isClosed()) {
      clearInterval(this.timer);
      this.timer = undefined;
      return;
    }

    const inquiries = new Map<string, Inquiry>();
    for (const request of this.awaited) {
      request.silentMs += elapsed;
      const isLost = request.silentMs >= this.limitMs;
      if (!isLost && request.silentMs < request.askAtMs) continue;
      request.askAtMs = request.silentMs + ASK_EVERY_MS;
      request.fingerprint ??= fingerprintOf(request.subject, request.payload);
      const inquiry = inquiries.get(request.service) ?? { awaited: [], abandoned: [] };
      inquiries.set(request.service, inquiry);
      inquiry[isLost ? 'abandoned' : 'awaited'].push(request.fingerprint);
      if (!isLost) continue;
      this.awaited.delete(request);
      request.reject(new Error(`No replica has shown for ${this.limitMs} ms that it is working on the request.`));
    }
    for (const [service, inquiry] of inquiries)
      this.connection.publish(inquirySubject(service), JSON.stringify(inquiry), { reply: this.inbox });
  }

  private hear(data: Uint8Array): void {
    const inHand = new Set(Buffer.from(data).toString().split(',').map(Number));
    for (const request of this.awaited) {
      if (request.fingerprint === undefined || !inHand.has(request.fingerprint)) continue;
      request.silentMs = 0;
      request.askAtMs = ASK_EVERY_MS;
    }
  }
}
