import { ErrorCode, type Msg, type MsgHdrs, type NatsConnection, NatsError } from 'nats';
import { randomBytes } from 'node:crypto';
import { inboxPrefix } from './subjects.js';

const NO_RESPONDERS = 503;

interface Awaited {
  subject: string;
  timer: NodeJS.Timeout;
  resolve(reply: Msg): void;
  reject(error: Error): void;
}

const secret = (): string => randomBytes(12).toString('base64url');

/** Unlike the NATS client's, which come from a counter, one of these tells nothing of another. */
export const newInbox = (user: string): string => `${inboxPrefix(user)}.${secret()}`;

/**
 * Sends requests, and takes each service's replies at a secret subject of their own. A service may publish anywhere in
 * its callers' inboxes, so only what it cannot guess keeps it from answering in another's place.
 */
export class Inboxes {
  private readonly root: string;
  private readonly byService = new Map<string, string>();
  private readonly awaited = new Map<string, Awaited>();
  private sent = 0;

  constructor(
    private readonly connection: NatsConnection,
    user: string,
  ) {
    this.root = newInbox(user);
    connection.subscribe(`${this.root}.*.*`, { callback: (error, reply) => void (error || this.hear(reply)) });
    void connection.closed().then(() => this.fail(ErrorCode.ConnectionClosed));
  }

  request(
    service: string,
    subject: string,
    payload: Uint8Array | string,
    timeoutMs: number,
    headers?: MsgHdrs,
  ): Promise<Msg> {
    const inbox = this.byService.get(service) ?? `${this.root}.${secret()}`;
    this.byService.set(service, inbox);
    const reply = `${inbox}.${this.sent++}`;
    return new Promise((resolve, reject) => {
      this.connection.publish(subject, payload, { reply, headers });
      const timer = setTimeout(() => this.take(reply)?.reject(NatsError.errorForCode(ErrorCode.Timeout)), timeoutMs);
      this.awaited.set(reply, { subject, timer, resolve, reject });
    });
  }

  /** Fails the requests that wait: all, or those that were sent to one subject. */
  fail(code: ErrorCode, subject?: string): void {
    for (const [reply, request] of this.awaited)
      if (request.subject === (subject ?? request.subject)) this.take(reply)?.reject(NatsError.errorForCode(code));
  }

  private hear(reply: Msg): void {
    const request = this.take(reply.subject);
    if (reply.data.length === 0 && reply.headers?.code === NO_RESPONDERS)
      request?.reject(NatsError.errorForCode(ErrorCode.NoResponders));
    else request?.resolve(reply);
  }

  private take(reply: string): Awaited | undefined {
    const request = this.awaited.get(reply);
    clearTimeout(request?.timer);
    this.awaited.delete(reply);
    return request;
  }
}
