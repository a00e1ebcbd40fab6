import { unavailable } from '#lib/contracts';

export interface Turn {
  accountId: string;
  isLong: boolean;
}

/** Shares the threads among accounts, in rotation. Each gets one at a time, and one thread is kept from long texts. */
export class Turns {
  private readonly running = new Set<Turn>();
  private waiting: { turn: Turn; begin(): void }[] = [];

  constructor(private readonly threads: number) {}

  /** Throws UNAVAILABLE if the turn has not come by the deadline. */
  async take<T>(turn: Turn, deadline: number, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => {
        this.waiting = this.waiting.filter((each) => each.turn !== turn);
        reject(unavailable('The Markdown renderer, busy with other texts,'));
      }, deadline - Date.now());
      const begin = (): void => {
        clearTimeout(timer);
        resolve();
      };
      this.waiting.push({ turn, begin });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.running.delete(turn);
      const lateness = ({ accountId }: Turn): number => Number(accountId === turn.accountId);
      this.waiting.sort((a, b) => lateness(a.turn) - lateness(b.turn));
      this.admit();
    }
  }

  /** Lets a running turn go on for long, if there is room for that. */
  lengthen(turn: Turn): boolean {
    turn.isLong ||= this.hasRoomForLong();
    return turn.isLong;
  }

  private hasRoomForLong(): boolean {
    return [...this.running].filter(({ isLong }) => isLong).length < this.threads - 1;
  }

  private admit(): void {
    this.waiting = this.waiting.filter((waiter) => {
      const { turn } = waiter;
      const isServed = [...this.running].some(({ accountId }) => accountId === turn.accountId);
      if (this.running.size >= this.threads || isServed || (turn.isLong && !this.hasRoomForLong())) return true;
      this.running.add(turn);
      waiter.begin();
      return false;
    });
  }
}
