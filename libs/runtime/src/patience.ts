import { setTimeout as sleep } from 'node:timers/promises';
import { log, messageOf } from './log.js';
import { SettingsError } from './settings.js';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1000;
const ATTEMPTS_PER_WARNING = 10;

/** Sleeps, and wakes early without an error if the signal aborts. */
export const pause = (ms: number, signal?: AbortSignal): Promise<void> =>
  sleep(ms, undefined, { signal }).catch(() => undefined);

/** Tries until it works. This is what lets services start in any order. A wrong setting is not waited out. */
export async function waitFor<T>(what: string, attempt: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (let failures = 1; ; failures++) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof SettingsError) throw error;
      if (failures % ATTEMPTS_PER_WARNING === 0) log.warn({ reason: messageOf(error) }, `Still waiting for ${what}`);
      await pause(Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS), signal);
    }
  }
}

/** What `work` gives, or `otherwise` if it fails or takes longer than `ms`. */
export function inTimeOr<T>(work: () => T | Promise<T>, ms: number, otherwise: T): Promise<T> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, otherwise);
    void Promise.resolve()
      .then(work)
      .catch(() => otherwise)
      .then(resolve)
      .finally(() => clearTimeout(timer));
  });
}
