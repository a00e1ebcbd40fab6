import { createClient } from '#lib/client';
import { inFull } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { TOTP } from 'otpauth';

export default function cases(visit) {
  let stack, context, page, button, link, heading, inspect, expectRefusal;
  beforeAll(() => void ({ stack, context, page, button, link, heading, inspect, expectRefusal } = visit));

  const tokensInCookie = async () => (await context.cookies())[0].value.split('~');

  /** Whoever another area left signed in is forgotten. */
  async function arrive(path) {
    await page.goto('/favicon.svg');
    await page.evaluate(() => localStorage.clear());
    await context.clearCookies();
    await page.goto(path);
  }

  async function type(email, password) {
    await page.getByLabel('Email').fill(email);
    await page.getByLabel('Password').fill(password);
    await page.keyboard.press('Enter');
  }

  /** A read that is under way when the sign-in ends is refused, which Chromium logs. */
  async function signOut(tab = page) {
    expect(visit.takeTrouble()).toEqual([]);
    await button('Sign out', tab).click();
    await Promise.all([page, tab].map((each) => heading('Sign in', each).waitFor()));
    expect(visit.takeTrouble().filter((problem) => !problem.includes('status of 401'))).toEqual([]);
  }

  test('the right password leads to the page that was asked for, and no script can read the tokens', async () => {
    const { email, password, api } = await visit.newOwner();
    await arrive('/profile/acting?status=all');
    await type(email, 'not the password');
    expect(await page.getByRole('alert').innerText()).toMatch(/password/i);
    await expectRefusal(401);
    await inspect('sign-in');
    await type(email, password);
    await heading('Acting for others').waitFor();
    expect(await page.getByLabel('Status').inputValue()).toBe('all');

    expect(await context.cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Strict', secure: false }]);
    const readable = await page.evaluate(() => JSON.stringify([document.cookie, localStorage, sessionStorage]));
    const tokens = await tokensInCookie();
    for (const token of tokens) expect(readable).not.toContain(token);
    expect(await page.evaluate(async () => (await fetch('/api/v1/auth/me')).status)).toBe(401);
    await expectRefusal(401);

    await signOut();
    expect(await context.cookies()).toEqual([]);
    await expect(api.auth.refresh({ refresh_token: tokens[1] })).rejects.toMatchObject({ status: 401 });
  });

  inFull('expired tokens renew in two tabs at once, and signing out ends both', async () => {
    await visit.enter(await visit.newOwner(), '/profile');
    const [, before] = await tokensInCookie();
    await page.goto('/favicon.svg');
    await page.evaluate(() => {
      localStorage['retinue.session'] = JSON.stringify({
        ...JSON.parse(localStorage['retinue.session']),
        expires_at: 0,
      });
    });
    const tab = await context.newPage();
    await Promise.all([page, tab].map((each) => each.goto('/profile/devices')));
    await Promise.all([page, tab].map((each) => each.getByText('This device').waitFor()));
    expect((await tokensInCookie())[1]).not.toBe(before);

    await signOut(tab);
    await tab.close();
  });

  inFull("someone who registers sees nothing of the last user's account", async () => {
    const last = await visit.newOwner();
    await last.api.tokens.create({ name: 'Left behind', scopes: ['agent:read'] });
    await visit.enter(last, '/profile/tokens');
    await visit.row('Left behind').waitFor();
    await signOut();

    const email = `${randomUUID().slice(0, 8)}@example.com`;
    await link('Create an account').click();
    await page.getByLabel('Name').fill('Newcomer');
    await inspect('register');
    await type(email, 'a long passphrase');
    await heading('You have no tokens').waitFor();
    expect(await page.getByRole('banner').innerText()).toContain(email);
  });

  inFull('someone with two-step sign-in is asked for a code, and a used one is refused', async () => {
    const { email, password, api } = await visit.newOwner();
    const app = new TOTP({ secret: (await api.totp.enrol({ password })).secret });
    const code = app.generate();
    await api.totp.confirm({ code });

    await arrive('/profile');
    await type(email, password);
    await page.getByLabel('Code').fill(code);
    await expectRefusal(401);
    await button('Verify').click();
    expect(await page.getByRole('alert').innerText()).toMatch(/used already/);
    await expectRefusal(401);
    await inspect('sign-in-code');
    await page.getByLabel('Code').fill(app.generate({ timestamp: Date.now() + 30_000 }));
    await page.keyboard.press('Enter');
    await heading('Profile').waitFor();
  });

  inFull('a forgotten password is set anew by a link, and the other doors say what they need', async () => {
    const owner = await visit.newOwner();
    const member = await visit.newMember(owner);
    await arrive('/sign-in');
    await link('Sign in with SSO').click();
    await page.getByLabel('Connection').waitFor();
    await inspect('sign-in-sso');
    await link('Go to sign in').click();
    await link('Forgot your password?').click();
    await button('Send a link').waitFor();
    await inspect('reset-password-ask');

    const issued = await owner.api.recovery.issueReset({ id: member.user.id });
    await page.goto(`/reset-password#token=${issued.link.token}`);
    await page.getByLabel('New password').fill('a new passphrase');
    await inspect('reset-password');
    await button('Set password').click();
    await page.getByText('Your password is changed.').waitFor();
    await owner.api.auth.login({ email: member.email, password: 'a new passphrase' });
    await page.goto('/verify-email');
    await page.getByText('This link is cut short.').waitFor();
    await inspect('verify-email');
  });

  inFull('a console that cannot learn which services are run says so, and hides no pages', async () => {
    await visit.enter(await visit.newOwner(), '/profile');
    await page.route('**/auth/options', (route) => route.abort());
    await page.reload();
    await page.getByRole('alert').getByText('could not be reached').waitFor();
    await inspect('unreachable');
    await page.unroute('**/auth/options');
    await page.reload();
    await link('Billing').waitFor();
    expect(visit.takeTrouble().filter((problem) => !problem.includes('ERR_FAILED'))).toEqual([]);
  });

  inFull("an invitation's link signs its reader in, in place of whoever was", async () => {
    const owner = await visit.newOwner();
    await visit.enter(owner, '/profile');
    const email = `${randomUUID().slice(0, 8)}@example.com`;
    const { link: invited } = await owner.api.invitations.create({ email, name: 'Invited' });
    await page.goto(`/accept-invitation#token=${invited.token}`);
    await page.getByLabel('New password').fill('another passphrase');
    await inspect('accept-invitation');
    await button('Accept').click();
    await page.getByRole('banner').getByText(email).waitFor();
    const client = createClient({ baseUrl: stack.url, token: (await tokensInCookie())[0] });
    expect((await client.auth.me()).email).toBe(email);
  });
}
