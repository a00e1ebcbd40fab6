const JITTER = 0.2;
const LONGEST_ASKED_MS = 24 * 3_600_000;
const LONGEST_REST_MS = 3_600_000;
const OVERLOADED = [429, 502, 503, 504];

/** What a `Retry-After` header asks for, in seconds or as a date. */
export function retryAfterMs(header: string | null, now: number): number | undefined {
  const text = header?.trim() ?? '';
  // Date.parse would find a date in almost anything, such as "1.5".
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : text.endsWith(' GMT') ? Date.parse(text) - now : NaN;
  return ms > 0 ? Math.min(ms, LONGEST_ASKED_MS) : undefined;
}

/** The pause after a delivery's nth failure, or undefined after its last. Jitter only lengthens it. */
export function pauseAfter(
  schedule: number[],
  failures: number,
  askedMs = 0,
  random = Math.random,
): number | undefined {
  const planned = schedule[failures - 1];
  return planned === undefined ? undefined : Math.round(Math.max(planned * (1 + JITTER * random()), askedMs));
}

/** How long the whole endpoint is left alone after a failure. An error about one event holds up no other. */
export function restAfter(schedule: number[], status: number | null, askedMs?: number): number {
  if (askedMs) return Math.min(askedMs, LONGEST_REST_MS);
  return status === null || OVERLOADED.includes(status) ? Math.min(schedule[0] ?? 0, LONGEST_REST_MS) : 0;
}
