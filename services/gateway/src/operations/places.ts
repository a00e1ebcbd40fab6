import { RetinueError } from '#lib/contracts';

const MOST_WAITING = 256;
const WAIT_MS = 20_000;

/** Limits how many of something one user has open on this gateway. */
export class Places {
  private readonly takenBy = new Map<string, number>();
  private readonly waitingBy = new Map<string, Set<() => void>>();

  constructor(
    private readonly limit: number,
    private readonly what: string,
  ) {}

  /** Gives the function that gives the place back. Throws RATE_LIMITED. */
  take(owner = ''): () => void {
    const taken = (): number => this.takenBy.get(owner) ?? 0;
    if (taken() >= this.limit) throw this.refusal();
    this.takenBy.set(owner, taken() + 1);
    return () => {
      if (taken() > 1) this.takenBy.set(owner, taken() - 1);
      else this.takenBy.delete(owner);
      const [next] = this.waitingBy.get(owner) ?? [];
      next?.();
    };
  }

  /** As `take`, but it first waits a while for a place to be given back. */
  async takeInTurn(owner = ''): Promise<() => void> {
    const waiting = this.waitingBy.get(owner) ?? new Set();
    if (this.hasRoom(owner) || waiting.size >= MOST_WAITING) return this.take(owner);
    return new Promise((resolve, reject) => {
      const end = (): void => {
        clearTimeout(timer);
        waiting.delete(end);
        if (waiting.size === 0) this.waitingBy.delete(owner);
        if (this.hasRoom(owner)) resolve(this.take(owner));
        else reject(this.refusal());
      };
      const timer = setTimeout(end, WAIT_MS);
      this.waitingBy.set(owner, waiting.add(end));
    });
  }

  private hasRoom(owner: string): boolean {
    return (this.takenBy.get(owner) ?? 0) < this.limit;
  }

  private refusal(): RetinueError {
    return new RetinueError('RATE_LIMITED', `One user may have ${this.limit} ${this.what} open at once.`);
  }
}
