import { createClient } from '#lib/client';
import { TOTP } from 'otpauth';

// Each test goes on from where the one before it left the browser.
export default function cases(visit) {
  let api, stack, context, page, button, link, heading, inspect, expectRefusal;
  const storedSession = () => page.evaluate(() => JSON.parse(localStorage['retinue.session']));
  const tokensInCookie = async () => (await context.cookies())[0].value.split('~');

  beforeAll(async () => {
    ({ api } = visit.admin);
    ({ stack, context, page, button, link, heading, inspect, expectRefusal } = visit);
  });

  test('a wrong password is refused in words, and the right one leads to the page that was asked for', async () => {
    await page.goto('/executions?status=failed');
    await page.getByLabel('Email').fill(stack.admin.email);
    await page.getByLabel('Password').fill('not the password');
    await button('Sign in').click();
    expect(await page.getByRole('alert').innerText()).toMatch(/password/i);
    await expectRefusal(401);
    await inspect('sign-in');

    await page.getByLabel('Password').fill(stack.admin.password);
    await page.keyboard.press('Enter');
    await heading('Nothing is failed').waitFor();
    await link('All').click();
    await heading('No executions yet').waitFor();
    await inspect('executions-empty');
  });

  test('no script can read the tokens, or spend the cookie without its header', async () => {
    expect(await context.cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Strict', secure: false }]);
    const readable = await page.evaluate(() => JSON.stringify([document.cookie, localStorage, sessionStorage]));
    for (const token of await tokensInCookie()) expect(readable).not.toContain(token);
    expect(await page.evaluate(async () => (await fetch('/api/v1/auth/me')).status)).toBe(401);
    await expectRefusal(401);
  });

  test('expired tokens renew in two tabs at once, and signing out ends both', async () => {
    const [, before] = await tokensInCookie();
    await page.evaluate((expired) => (localStorage['retinue.session'] = JSON.stringify(expired)), {
      ...(await storedSession()),
      expires_at: 0,
    });
    const tab = await context.newPage();
    await Promise.all([page.goto('/models'), tab.goto('/models')]);
    await Promise.all([heading('Lab').waitFor(), heading('Lab', tab).waitFor()]);
    const [, refresh_token] = await tokensInCookie();
    expect(refresh_token).not.toBe(before);

    await button('Sign out', tab).click();
    await heading('Sign in').waitFor();
    await tab.close();
    expect(await context.cookies()).toEqual([]);
    await expect(api.auth.refresh({ refresh_token })).rejects.toMatchObject({ status: 401 });
  });

  test("someone who registers sees nothing of the last user's account", async () => {
    await link('Create an account').click();
    await page.getByLabel('Name').fill('Newcomer');
    await page.getByLabel('Email').fill('newcomer@example.com');
    await page.getByLabel('Password').fill('a long passphrase');
    await inspect('register');
    await button('Create account').click();
    await link('Executions').click();
    await heading('No executions yet').waitFor();
    expect(await page.getByRole('banner').innerText()).toContain('newcomer@example.com');
  });

  test('someone with two-step sign-in is asked for a code, and a used one is refused', async () => {
    const [email, password] = ['newcomer@example.com', 'a long passphrase'];
    const { totp } = createClient({ baseUrl: stack.url, token: (await tokensInCookie())[0] });
    const app = new TOTP({ secret: (await totp.enrol({ password })).secret });
    const code = app.generate();
    await totp.confirm({ code });

    await button('Sign out').click();
    await page.getByLabel('Email').fill(email);
    await page.getByLabel('Password').fill(password);
    await button('Sign in').click();
    await page.getByLabel('Code').fill(code);
    await expectRefusal(401);
    await button('Verify').click();
    expect(await page.getByRole('alert').innerText()).toMatch(/used already/);
    await expectRefusal(401);
    await inspect('sign-in-code');
    await page.getByLabel('Code').fill(app.generate({ timestamp: Date.now() + 30_000 }));
    await page.keyboard.press('Enter');
    await heading('No executions yet').waitFor();
  });

  test("an invitation's link signs its reader in, in place of whoever was", async () => {
    const { link: invited } = await api.invitations.create({ email: 'invited@example.com', name: 'Invited' });
    await page.goto(`/accept-invitation#token=${invited.token}`);
    await page.getByLabel('New password').fill('another passphrase');
    await inspect('accept-invitation');
    await button('Accept').click();
    await page.getByRole('banner').getByText('invited@example.com').waitFor();
    const client = createClient({ baseUrl: stack.url, token: (await tokensInCookie())[0] });
    expect((await client.auth.me()).email).toBe('invited@example.com');
  });
}
