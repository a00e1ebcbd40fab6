import { ApiError } from '#lib/client';
import { jest } from '@jest/globals';
import { Session, SESSION_KEY } from './session.js';

const signIn = (n, expires_in = 900) => ({ user: { id: 'u', name: `answer ${n}`, permissions: [] }, expires_in });

const freshName = (tab) => tab.keepFresh().then(() => tab.user()?.name);

/** One browser: its tabs share storage and a lock. The access token it starts with has expired. */
function browser(answer) {
  const items = new Map();
  const storage = {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
  let queue = Promise.resolve();
  const exclusively = (work) => (queue = queue.then(work, work));
  const refresh = jest.fn(answer);
  const openTab = () => new Session({ storage, exclusively, refresh });
  openTab().begin(signIn(1, 0));
  return { openTab, refresh, items };
}

test('requests in two tabs share one renewal, and a fresh token needs none', async () => {
  const { openTab, refresh } = browser(async () => signIn(2));
  const [one, two] = [openTab(), openTab()];
  expect(await Promise.all([one, one, two].map(freshName))).toEqual(['answer 2', 'answer 2', 'answer 2']);
  expect(await freshName(openTab())).toBe('answer 2');
  expect(refresh).toHaveBeenCalledTimes(1);
});

test('a refused refresh token ends the sign-in', async () => {
  const { openTab } = browser(() => Promise.reject(new ApiError(401, 'UNAUTHENTICATED', 'Revoked.')));
  expect(await openTab().renew()).toBe(false);
  expect(openTab().user()).toBeUndefined();
});

test('an outage signs nobody out', async () => {
  const { openTab, refresh } = browser(async () => signIn(2));
  refresh.mockRejectedValueOnce(new ApiError(503, 'SERVICE_UNAVAILABLE', 'Identity is unavailable.'));
  const tab = openTab();
  await expect(tab.keepFresh()).rejects.toThrow('Identity is unavailable.');
  expect(await freshName(tab)).toBe('answer 2');
});

test('a sign-out during a renewal stands', async () => {
  const { openTab } = browser(async () => {
    openTab().end();
    return signIn(2);
  });
  expect(await freshName(openTab())).toBeUndefined();
});

test('no tab renews during a sign-out', async () => {
  const { openTab, refresh } = browser(async () => signIn(2));
  const [one, two] = [openTab(), openTab()];
  const leaving = one.endBy(() => new Promise((resolve) => setTimeout(resolve)));
  expect(await two.renew()).toBe(false);
  await leaving;
  expect(refresh).not.toHaveBeenCalled();
});

test.each(['{', 'null', '{"stamp":1}'])('storage that holds %s is no sign-in', (text) => {
  const { openTab, items } = browser();
  items.set(SESSION_KEY, text);
  expect(openTab().user()).toBeUndefined();
});
