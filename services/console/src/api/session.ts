import { ApiError } from '#lib/client';
import type { Me, SignIn } from '#lib/contracts';

export const SESSION_KEY = 'retinue.session';
const RENEW_EARLY_MS = 30_000;

/** What the gateway leaves of a sign-in's answer, once it has put the tokens in the cookie. */
type Begun = Pick<SignIn, 'user' | 'expires_in'>;

interface Saved {
  user: Me;
  expires_at: number;
  /** Changes whenever the cookie does. */
  stamp: number;
}

export interface SessionSurroundings {
  /** Shared by all tabs. */
  storage: Pick<Storage, 'getItem' | 'setItem' | 'removeItem'>;
  /** Runs `work` while no other tab does. */
  exclusively(work: () => Promise<boolean>): Promise<boolean>;
  refresh(): Promise<Begun>;
}

/** What all tabs know of the sign-in in the cookie: whose it is, and when to renew it. None of it is a credential. */
export class Session {
  private saved: Saved | undefined;
  private renewal: Promise<boolean> | undefined;
  private readonly listeners = new Set<() => void>();

  constructor(private readonly surroundings: SessionSurroundings) {
    this.reload();
  }

  readonly user = (): Me | undefined => this.saved?.user;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  async keepFresh(): Promise<void> {
    if (this.saved && this.saved.expires_at - RENEW_EARLY_MS <= Date.now()) await this.renew();
  }

  /** False when the sign-in is over. Any other failure is thrown, and signs nobody out. */
  readonly renew = (): Promise<boolean> => {
    const stale = this.saved?.stamp;
    this.renewal ??= this.surroundings.exclusively(() => this.trade(stale)).finally(() => (this.renewal = undefined));
    return this.renewal;
  };

  begin({ user, expires_in }: Begun): void {
    const saved: Saved = { user, expires_at: Date.now() + expires_in * 1000, stamp: Math.random() };
    this.surroundings.storage.setItem(SESSION_KEY, JSON.stringify(saved));
    this.reload();
  }

  /** No tab renews meanwhile. Its socket may hear of the end first, and would ask with a cookie that is already void. */
  async endBy(logOut: () => Promise<unknown>): Promise<void> {
    await this.surroundings.exclusively(async () => {
      await logOut().catch(unlessSignedOut);
      this.end();
      return false;
    });
  }

  end(): void {
    this.surroundings.storage.removeItem(SESSION_KEY);
    this.reload();
  }

  /** Takes up what storage holds, which another tab may have changed. */
  reload(): void {
    const saved = parse(this.surroundings.storage.getItem(SESSION_KEY));
    if (saved?.stamp === this.saved?.stamp) return;
    this.saved = saved;
    for (const listener of this.listeners) listener();
  }

  private isStill(stamp: number): boolean {
    this.reload();
    return stamp === this.saved?.stamp;
  }

  private async trade(stale: number | undefined): Promise<boolean> {
    if (stale !== undefined && this.isStill(stale)) {
      const renewed = await this.surroundings.refresh().catch(unlessSignedOut);
      // A sign-out or a new sign-in during the request stands.
      if (this.isStill(stale)) {
        if (renewed) this.begin(renewed);
        else this.end();
      }
    }
    return this.saved !== undefined;
  }
}

/** Throws any failure but the one that says that the sign-in is over. */
function unlessSignedOut(error: unknown): undefined {
  if (!(error instanceof ApiError && error.status === 401)) throw error;
}

function parse(text: string | null): Saved | undefined {
  try {
    const saved = JSON.parse(text ?? '') as Saved;
    return typeof saved.stamp === 'number' && Array.isArray(saved.user.permissions) ? saved : undefined;
  } catch {
    return undefined;
  }
}
