import { createClient } from '#lib/client';
import { eventually } from '#lib/testing';
import { once } from 'node:events';
import { createServer } from 'node:http';
import * as openid from 'openid-client';
import { flawsOf, openProfile } from '../console/browser.js';
import { launch } from '../console/chromium.js';
import { describeInChromium } from '../console/visit.js';

export function oauthCases(stack) {
  const site = createServer((_request, response) => response.end('The app.'));
  let admin, app, config, redirect_uri;

  beforeAll(async () => {
    await once(site.listen(0, '127.0.0.1'), 'listening');
    redirect_uri = `http://127.0.0.1:${site.address().port}/callback`;
    admin = bearing(await createClient({ baseUrl: stack.url }).auth.login(stack.admin));
    const scopes = ['execution:read', 'workforce:execute'];
    app = await admin.oauthClients.create({ name: 'Team dashboard', redirect_uris: [redirect_uri], scopes });
    config = await discover('oidc');
  });
  afterAll(() => void site.close());

  const bearing = ({ access_token: token }) => createClient({ baseUrl: stack.url, token });

  function discover(algorithm) {
    // The second has it check ID tokens against the published keys.
    const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];
    return openid.discovery(new URL(stack.url), app.id, app.client_secret, undefined, { algorithm, execute });
  }

  async function begin(scope) {
    const [pkceCodeVerifier, nonce] = [openid.randomPKCECodeVerifier(), openid.randomNonce()];
    const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier);
    const parameters = { redirect_uri, scope, nonce, code_challenge, code_challenge_method: 'S256' };
    return {
      url: openid.buildAuthorizationUrl(config, parameters).href,
      redeem: (back) =>
        openid.authorizationCodeGrant(config, new URL(back), { pkceCodeVerifier, expectedNonce: nonce }),
    };
  }

  it('lets openid-client sign in, call the API, refresh and revoke', async () => {
    expect((await discover('oauth2')).serverMetadata()).toEqual(config.serverMetadata());
    const { url, redeem } = await begin('openid email execution:read');
    const { headers } = await fetch(url, { redirect: 'manual' });
    const { continue_at } = await admin.oauthRequests.allow({ id: headers.get('location').split('/').at(-1) });
    const cookie = headers.getSetCookie()[0].split(';')[0];
    const first = await redeem(
      (await fetch(continue_at, { redirect: 'manual', headers: { cookie } })).headers.get('location'),
    );

    const issued = await openid.refreshTokenGrant(config, first.refresh_token);
    const { email } = await openid.fetchUserInfo(config, issued.access_token, issued.claims().sub);
    expect(email).toBe(stack.admin.email);
    expect((await bearing(issued).executions.list()).items).toEqual([]);
    await expect(bearing(issued).agents.list()).rejects.toMatchObject({ status: 403 });

    await openid.tokenRevocation(config, issued.refresh_token);
    const isRefused = () => expect(bearing(issued).executions.list()).rejects.toMatchObject({ status: 401 });
    await eventually(isRefused, { timeoutMs: 10_000 });
    expect(stack.logs('identity')).not.toContain('oidc-provider');
  });

  describeInChromium('in a browser', () => {
    let browser;
    beforeAll(async () => (browser = await launch()));
    afterAll(() => browser?.close());

    it('signs in, asks once, and lets the user take it back', async () => {
      const { page, problems } = await openProfile(browser, stack.url);
      const button = (name) => page.getByRole('button', { name, exact: true });
      const returned = async ({ redeem }) => {
        await page.waitForURL(`${redirect_uri}?*`);
        return redeem(page.url());
      };

      const first = await begin('openid email execution:read workforce:execute');
      await page.goto(first.url);
      await page.getByLabel('Email').fill(stack.admin.email);
      await page.getByLabel('Password').fill(stack.admin.password);
      await page.keyboard.press('Enter');
      await page.getByText('Run workforces').waitFor();
      expect(await flawsOf(page, 'allow-app')).toEqual([]);
      await button('Allow').click();
      expect((await returned(first)).claims().email).toBe(stack.admin.email);

      const second = await begin('openid execution:read');
      await page.goto(second.url, { waitUntil: 'commit' });
      const issued = await returned(second);

      await page.goto('/profile/apps');
      await button('Revoke').click();
      await button('Revoke access').click();
      await page.getByText('No app uses Retinue as you').waitFor();
      await expect(bearing(issued).executions.list()).rejects.toMatchObject({ status: 401 });
      expect(problems).toEqual([]);
    });
  });
}
