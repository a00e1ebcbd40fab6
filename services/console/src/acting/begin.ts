import { type Acting, saveActing } from '../api/acting.js';

/** Holds the id of an impersonation that this tab has left, until it is ended. */
export const LEFT_KEY = 'retinue.acting-left';

export const newLabel = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, '0')).join('');

/** Loads the console again in this tab, as the user whose token is now in the cookie. It never settles. */
export function beginActing(acting: Acting): Promise<never> {
  saveActing(acting);
  location.assign('/');
  return new Promise(() => undefined);
}
