import { LRUCache } from 'lru-cache';
import type { Bot } from './adapter.js';

/** Within this of its end, a platform gives a new token for the old one. */
const RENEW_BEFORE_MS = 45_000;
const LONGEST_MS = 7_200_000;

export interface AccessToken {
  value: string;
  seconds: number;
}

type Holder = Pick<Bot<unknown>, 'id' | 'epoch'>;

/** Short-lived tokens, in memory only. Calls that need one together share the request for it. */
export class AccessTokens<Owner extends Holder> {
  private readonly held = new LRUCache<string, Promise<string>>({ max: 5000, ttl: LONGEST_MS });

  constructor(private readonly request: (bot: Owner) => Promise<AccessToken>) {}

  /** If the platform has ended the token early, the call is made once more with a new one. */
  async use<Answer>(
    bot: Owner,
    call: (token: string) => Promise<Answer>,
    isRefused: (answer: Answer) => boolean,
  ): Promise<Answer> {
    const key = `${bot.id} ${bot.epoch}`;
    const token = this.tokenOf(key, bot);
    const answer = await call(await token);
    if (!isRefused(answer)) return answer;
    this.forget(key, token);
    return call(await this.tokenOf(key, bot));
  }

  private tokenOf(key: string, bot: Owner): Promise<string> {
    const known = this.held.get(key);
    if (known) return known;
    const token: Promise<string> = this.request(bot).then(({ value, seconds }) => {
      const ttl = Math.min(Math.floor(seconds * 1000) - RENEW_BEFORE_MS, LONGEST_MS);
      this.forget(key, token);
      if (ttl > 0) this.held.set(key, token, { ttl });
      return value;
    });
    this.held.set(key, token);
    token.catch(() => this.forget(key, token));
    return token;
  }

  /** Another call may have renewed it meanwhile. */
  private forget(key: string, token: Promise<string>): void {
    if (this.held.peek(key) === token) this.held.delete(key);
  }
}
