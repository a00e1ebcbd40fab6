import { EVENT_NAME, RetinueError } from '#lib/contracts';
import type { SignedRequest } from '#lib/service';

export interface Delivery {
  /** The same for every copy of a delivery, and made only of what the signature covers. */
  identity: string | Buffer;
  /** The sender's id for it, for the log. */
  id: string | null;
  event: string | null;
  payload: string;
  /** Why it is only answered, and starts nothing. */
  handshake?: string;
  challenge?: string;
}

/** One way of signing and wording webhooks. */
export interface Sender {
  /** The secret to store, given the one that was supplied, if any. Throws VALIDATION_ERROR. */
  secretFrom(supplied: string | undefined): string;
  /** Throws UNAUTHENTICATED, with a sentence that holds nothing of the request. */
  verify(request: SignedRequest, secret: string, now: Date): void;
  /** For a request that is verified. Throws BAD_REQUEST. */
  read(request: SignedRequest): Delivery;
}

export const textOf = (body: Buffer): string => new TextDecoder().decode(body);

/** A name that is safe to log and to show, from its parts, such as an event and its action. */
export function nameOf(first: unknown, second?: unknown): string | null {
  const isName = (part: unknown): part is string => typeof part === 'string' && EVENT_NAME.test(part);
  if (!isName(first)) return null;
  return isName(second) ? `${first}.${second}` : first;
}

/** A JSON object, and its text without the keys that `omits`, at any depth. Throws BAD_REQUEST. */
export function objectIn(json: string, omits: (key: string) => boolean): [Record<string, unknown>, string] {
  try {
    const value: unknown = JSON.parse(json);
    if (typeof value === 'object' && value !== null && !Array.isArray(value))
      return [{ ...value }, JSON.stringify(value, (key, each: unknown) => (omits(key) ? undefined : each))];
  } catch {
    // Broken JSON, or nesting too deep to write out, gets the same answer as JSON that is no object.
  }
  throw new RetinueError('BAD_REQUEST', 'The payload is not a readable JSON object.');
}
