import { type Background, pause } from '#lib/runtime';

/** Work that is looked for at an interval, and at once when there is known to be some. */
export class Loop {
  private alarm = new AbortController();

  /** `work` says whether it left more to do. */
  start(background: Background, name: string, intervalMs: number, work: () => Promise<boolean>): void {
    background.signal.addEventListener('abort', () => this.wake());
    background.every(name, 0, async () => {
      this.alarm = new AbortController();
      try {
        if (await work()) this.wake();
      } finally {
        await pause(intervalMs, this.alarm.signal);
      }
    });
  }

  /** The work does not run in the caller's context, so nothing of a request ends up in its logs or audit records. */
  wake(): void {
    this.alarm.abort();
  }
}
