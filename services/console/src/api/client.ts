import { ApiError, type Client, type ClientOptions, createClient } from '#lib/client';
import { COOKIE_HEADER } from '#lib/contracts';
import { type Acting, acting, ACTING_OVER, actingHeaders, saveActing, stopActing } from './acting.js';
import { Session, SESSION_KEY } from './session.js';

const LENT_MS = 14 * 60_000;

/** The gateway puts the cookie's refresh token in its place. */
const FROM_COOKIE = { refresh_token: '' };

export const session: Session = new Session({
  storage: localStorage,
  // A page on plain HTTP has no locks. There, identity's grace for a just-used token keeps both tabs signed in.
  exclusively: async (work) => (isSecureContext ? await navigator.locks.request(SESSION_KEY, work) : work()),
  refresh: () => ownClient.auth.refresh(FROM_COOKIE),
});

addEventListener('storage', () => session.reload());

const optionsWith = (
  keepFresh: () => Promise<unknown>,
  renew: ClientOptions['renew'],
  lent?: Acting,
): ClientOptions => ({
  baseUrl: '',
  // There is no token to give, but this is the moment to renew the one in the cookie.
  token: () => keepFresh().then(() => undefined),
  renew,
  cookie: { acting: lent?.label, isFinal: lent?.kind === 'impersonation' },
  fetch(address, init) {
    const headers = new Headers(init?.headers);
    for (const [name, value] of Object.entries({ [COOKIE_HEADER]: location.origin, ...actingHeaders(lent?.label) }))
      headers.set(name, value);
    return fetch(address, { ...init, headers });
  },
});

const ownOptions = optionsWith(() => session.keepFresh(), session.renew);

/** Acts as whoever is signed in, also in a tab that acts for another. */
export const ownClient: Client = createClient(ownOptions);

export const signOut = (): Promise<void> => session.endBy(() => ownClient.auth.logout(FROM_COOKIE));

/** Puts a new token of a delegation in its cookie, and says when to do so again. */
export async function borrow({ id, label }: Pick<Acting, 'id' | 'label'>): Promise<number> {
  await ownClient.delegations.exchange({ id }, { headers: actingHeaders(label) });
  return Date.now() + LENT_MS;
}

function borrowedOptions(lent: Acting): ClientOptions {
  async function borrowAgain(): Promise<boolean> {
    try {
      if (lent.kind === 'delegation') {
        lent.renew_at = await borrow(lent);
        saveActing(lent);
        return true;
      }
    } catch (error) {
      // An outage or a rate limit ends nothing.
      if (!(error instanceof ApiError) || error.status >= 429) throw error;
    }
    stopActing(ACTING_OVER);
    return false;
  }
  let renewal: Promise<boolean> | undefined;
  const renew = () => (renewal ??= borrowAgain().finally(() => (renewal = undefined)));

  const leaveWithItsUser = () => session.user()?.id !== lent.by && stopActing('/');
  session.subscribe(leaveWithItsUser);
  leaveWithItsUser();
  return optionsWith(async () => (lent.renew_at ?? Infinity) <= Date.now() && (await renew()), renew, lent);
}

export const clientOptions = acting ? borrowedOptions(acting) : ownOptions;

export const client: Client = acting ? createClient(clientOptions) : ownClient;
