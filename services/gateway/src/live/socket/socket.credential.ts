import type { Principal } from '#lib/authz';
import { conflict, hasCode, type RetinueError, unauthenticated } from '#lib/contracts';
import type { Principals, Unsubscribe } from '#lib/messaging';

const FIRST_LIMIT_MS = 10_000;
const WARNING_MS = 60_000;
/** Timers overflow at 25 days, and a personal access token may last longer. */
const LONGEST_TIMER_MS = 86_400_000;

interface Listener {
  expiring(at: Date): void;
  lost(why: RetinueError): void;
}

/** The credential that a socket goes by, which its user can replace before it expires. */
export class SocketCredential {
  current?: { token: string; principal: Principal; expiresAt?: Date };
  private timer?: NodeJS.Timeout;
  private readonly watchers = new Set<() => void>();
  private readonly authorityWatchers = new Set<() => void>();

  constructor(
    private readonly principals: Principals,
    private readonly listener: Listener,
    checkMs: number,
    private readonly closed: AbortSignal,
  ) {
    const late = `No credential came within ${FIRST_LIMIT_MS / 1000} s. Send an authenticate message first.`;
    this.at(Date.now() + FIRST_LIMIT_MS, () => listener.lost(unauthenticated(late)));
    const checks = setInterval(() => void this.check(), checkMs);
    const unwatch = principals.onChange((account) => {
      const principal = this.current?.principal;
      if (!account || account === principal?.account_id || account === principal?.actor?.account_id)
        void this.check().then(() => this.authorityWatchers.forEach((watcher) => watcher()));
    });
    closed.addEventListener('abort', () => {
      clearTimeout(this.timer);
      clearInterval(checks);
      unwatch();
    });
  }

  /** Throws if the token is refused, and then keeps the one that it had. */
  async replace(token: string): Promise<NonNullable<SocketCredential['current']>> {
    const { principal, expiresAt } = await this.principals.verify(token);
    if (this.current && this.current.principal.user_id !== principal.user_id)
      throw conflict("This socket is another user's. Open a new one for this credential.");
    this.current = { token, principal, expiresAt };
    clearTimeout(this.timer);
    if (expiresAt) this.expireAt(expiresAt);
    for (const watcher of this.watchers) watcher();
    return this.current;
  }

  onReplaced(watcher: () => void): Unsubscribe {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  /** Tells of a change of authority once the credential has been checked again, so a revoked one is lost first. */
  onAuthority(watcher: () => void): Unsubscribe {
    this.authorityWatchers.add(watcher);
    return () => this.authorityWatchers.delete(watcher);
  }

  private expireAt(expiry: Date): void {
    const end = expiry.getTime();
    this.at(end - Math.min(WARNING_MS, (end - Date.now()) / 2), () => {
      this.listener.expiring(expiry);
      this.at(end, () => this.listener.lost(unauthenticated('The credential has expired.')));
    });
  }

  private at(time: number, act: () => void): void {
    if (this.closed.aborted) return;
    const delay = Math.max(0, time - Date.now());
    this.timer = setTimeout(
      delay > LONGEST_TIMER_MS ? () => this.at(time, act) : act,
      Math.min(delay, LONGEST_TIMER_MS),
    );
  }

  /** While identity is down the socket stays, and its subscriptions wait. */
  private async check(): Promise<void> {
    const checked = this.current;
    try {
      if (checked) checked.principal = await this.principals.ofToken(checked.token);
    } catch (error) {
      if (hasCode(error, 'UNAUTHENTICATED') && checked === this.current) this.listener.lost(error);
    }
  }
}
