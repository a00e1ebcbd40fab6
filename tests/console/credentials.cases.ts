import { eventually, inFull } from '#lib/testing';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { newKeyPair, samlProvider } from '../../services/identity/test/identity-providers.js';
import { credentialSteps } from './credential-steps.js';

export default function cases(visit) {
  const { press, bearing, shown, field, tick, take, confirm, expectDead } = credentialSteps(visit);
  let owner, page, button, link, heading, row, choose, inspect, go;
  beforeAll(async () => {
    ({ page, button, link, heading, row, choose, inspect, go } = visit);
    owner = await visit.newOwner();
    await visit.enter(owner, '/access/api-keys');
  });

  const newSlug = (name) => `${name}-${owner.user.id.slice(-6)}`;

  inFull('keys, service accounts, clients and connections are listed', async () => {
    const { api } = owner;
    const member = (await api.roles.list()).items.find(({ name }) => name === 'member');
    await api.apiKeys.create({ name: 'Status board', scopes: ['execution:read', 'task:read'], expires_in_days: 2 });
    await api.serviceAccounts.create({ name: newSlug('archive'), role_ids: [member.id] });
    await api.oauthClients.create({ name: 'Wiki', redirect_uris: ['https://wiki.example.com/callback'] });
    const oidc = { issuer: visit.outsiderUrl, client_id: 'retinue' };
    await api.ssoConnections.create({ name: 'Staff', slug: newSlug('staff'), oidc, allowed_domains: ['example.com'] });
    for (const [path, title, name] of [
      ['service-accounts', 'Service accounts', 'archive'],
      ['api-keys', 'API keys', 'Expires soon'],
      ['oauth-clients', 'OAuth clients', 'Wiki'],
      ['sso', 'Single sign-on', 'Staff'],
    ]) {
      await go(`/access/${path}`, title);
      await row(name).waitFor();
      await inspect(`access-${path}`);
    }
  });

  /** On the page of one credential, which `works` uses. */
  async function liveAndDie(label, first, works) {
    const fails = (secret) => eventually(() => expect(works(secret)).rejects.toMatchObject({ status: 401 }));
    await works(first);
    await button('Replace secret').click();
    await press('Replace secret');
    const second = await take(label);
    await fails(first);
    await button('Disable').click();
    await confirm('Disable');
    await fails(second);
    await button('Enable').click();
    await eventually(() => works(second));
    await button('Delete').click();
    await confirm('Delete');
    await fails(second);
  }

  inFull('an API key is made, replaced, disabled, enabled and deleted', async () => {
    await go('/access/api-keys', 'API keys');
    await button('New API key').click();
    await field('Name').fill('Dashboard');
    await tick('execution: read');
    await press('Create API key');
    const token = await take('Token');
    await link('Dashboard').click();
    await heading('Scopes').waitFor();
    await inspect('access-api-key');
    await liveAndDie('Token', token, (each) => bearing(each).executions.list());
    await heading('API keys').waitFor();
  });

  inFull('so is an agent key', async () => {
    await go('/access/agent-keys', 'Agent keys');
    await inspect('access-agent-keys-empty');
    await button('New agent key').click();
    await field('Name').fill('Triage bot');
    await page.getByRole('radio', { name: /^Contributor/ }).check();
    await inspect('access-agent-key-new');
    await press('Create agent key');
    const token = await take('Token');
    expect((await bearing(token).auth.me()).permissions).toContain('task:create:*');
    await link('Triage bot').click();
    await heading('Scopes').waitFor();
    await inspect('access-agent-key');
    await liveAndDie('Token', token, (each) => bearing(each).executions.list());
  });

  inFull("so is a service account, whose page lists its replicas' keys", async () => {
    const name = newSlug('reports');
    await go('/access/service-accounts', 'Service accounts');
    await button('New service account').click();
    await field('Name').fill(name);
    await tick('task_worker');
    await inspect('access-service-account-new');
    await press('Create service account');
    const secret = await take('Enrolment secret');
    const enrol = (enrolment_secret) => bearing().serviceAccounts.register({ name, enrolment_secret });
    const { token } = await enrol(secret);
    await link(name).click();
    await row(token.slice(0, 8)).waitFor();
    await inspect('access-service-account');
    await liveAndDie('Enrolment secret', secret, enrol);
    await expectDead(token);
  });

  inFull('an OAuth client is registered, changed, given a new secret and deleted', async () => {
    await go('/access/oauth-clients/new', 'New OAuth client');
    await field('Name').fill('Reports');
    await field('Redirect addresses').fill('http://reports.example.com/callback');
    await tick('Acts for itself');
    await tick('execution: read');
    await button('Create client').click();
    await page.getByText('Must use https, except').waitFor();
    await visit.expectRefusal(422);
    await field('Redirect addresses').fill('https://reports.example.com/callback');
    await inspect('access-oauth-client-new');
    await button('Create client').click();
    const client_id = await shown('Client id');
    const first = await take('Client secret');
    const grant = (client_secret) =>
      fetch(`${visit.stack.url}/oauth/token`, {
        method: 'POST',
        body: new URLSearchParams({ grant_type: 'client_credentials', client_id, client_secret }),
      });
    expect((await grant(first)).status).toBe(200);

    await link('Edit').click();
    await tick('agent: read');
    await button('Save').click();
    await heading('Give the app').waitFor();
    expect((await owner.api.oauthClients.get({ id: client_id })).scopes).toEqual(['agent:read:*', 'execution:read:*']);
    await inspect('access-oauth-client');
    await choose('Reports', 'Replace secret');
    await press('Replace secret');
    const second = await take('Client secret');
    expect([(await grant(first)).status, (await grant(second)).status]).toEqual([401, 200]);
    await choose('Reports', 'Delete');
    await confirm('Delete');
    await heading('OAuth clients').waitFor();

    await field('Select all').check();
    await button('Disable').click();
    await confirm('Disable 1 client');
    await row('Wiki').getByText('Disabled').waitFor();
    await choose('Wiki', 'Enable');
    await row('Wiki').getByText('Disabled').waitFor({ state: 'detached' });
  });

  inFull('an OIDC connection is made, tested, changed, disabled and removed', async () => {
    await go('/access/sso/new', 'Connect a provider');
    await field('Name').fill(newSlug('Partners'));
    const promised = await page.getByRole('group', { name: 'Redirect URI' }).locator('code').innerText();
    await field('Issuer').fill(visit.outsiderUrl);
    await field('Client id').fill('retinue');
    await page.getByLabel('Client secret').fill('a secret');
    await tick('member');
    await button('Map a group').click();
    await field('Group 1').fill('platform');
    await field('Role 1').selectOption({ label: 'developer' });
    await inspect('access-sso-new');
    await button('Connect').click();
    await row('platform').getByText('developer').waitFor();
    const read = () => owner.api.ssoConnections.get({ id: page.url().match(/sso\/([^/]+)/)[1] });
    expect((await read()).oidc).toMatchObject({ redirect_uri: promised, has_client_secret: true });
    await button('Test').click();
    await visit.card('Test').getByText('Failed', { exact: true }).waitFor();
    await inspect('access-sso-oidc');

    async function edit(change) {
      await link('Edit').click();
      await heading('Edit connection').waitFor();
      await change();
      await button('Save').click();
      await heading('Sponsors').waitFor();
      return read();
    }
    expect(await edit(() => inspect('access-sso-edit'))).toMatchObject({ revision: 1 });
    const changed = await edit(async () => {
      await page.getByLabel('Email domains').fill('example.com, example.org');
      await page.getByLabel('Groups claim').fill('teams');
      await button('Remove mapping 1').click();
    });
    expect(changed).toMatchObject({ allowed_domains: ['example.com', 'example.org'], claims: { groups: 'teams' } });
    expect(changed).toMatchObject({ role_mappings: [], oidc: { has_client_secret: true } });
    expect((await edit(() => tick('Forget the secret'))).oidc.has_client_secret).toBe(false);

    await choose(changed.name, 'Disable');
    await confirm('Disable');
    expect((await read()).enabled).toBe(false);
    await choose(changed.name, 'Remove');
    await confirm('Remove');
    await heading('Single sign-on').waitFor();
  });

  inFull('a SAML provider is connected by its metadata file, and an identity there linked and unlinked', async () => {
    const slug = newSlug('directory');
    const ours = `${visit.stack.url}/api/v1/auth/sso/${slug}`;
    const site = createServer(async (request, response) => {
      if (!request.url.startsWith('/sign-in')) return response.end();
      const url = new URL(request.url, 'http://127.0.0.1');
      const person = { NameID: 'u-1', attributes: { email: owner.email, groups: ['platform', 'on-call'] } };
      const xml = await provider.respond(await (await fetch(`${ours}/metadata`)).text(), url, person);
      const fields = {
        SAMLResponse: Buffer.from(xml).toString('base64'),
        RelayState: url.searchParams.get('RelayState'),
      };
      const inputs = Object.entries(fields).map(([name, value]) => `<input name="${name}" value="${value}">`);
      response.setHeader('content-type', 'text/html');
      response.end(`<form method="post" action="${ours}/acs">${inputs.join('')}<button>Go on</button></form>`);
    });
    await once(site.listen(0, '127.0.0.1').unref(), 'listening');
    const provider = samlProvider(await newKeyPair(), `http://127.0.0.1:${site.address().port}/sign-in`);

    await go('/access/sso/new', 'Connect a provider');
    await field('Name').fill('Directory');
    await field('Short name').fill(slug);
    await field('Protocol').selectOption('saml');
    const buffer = Buffer.from(`\uFEFF${provider.metadata}`, 'utf16le');
    await field('Metadata file').setInputFiles({ name: 'metadata.xml', mimeType: 'text/xml', buffer });
    await inspect('access-sso-new-saml');
    await button('Connect').click();
    await button('Adopt').click();
    await confirm('Adopt');
    await link('Edit').click();
    await button('Save').click();
    await button('Test').click();
    await visit.card('Test').getByText('Passed', { exact: true }).waitFor();
    await inspect('access-sso-saml');
    expect((await owner.api.ssoConnections.list()).items.find((each) => each.slug === slug).revision).toBe(2);

    await go('/profile/identities', 'Linked identities');
    await button('Link an identity').click();
    await field('Connection').fill(slug);
    await press('Continue');
    await button('Go on').click();
    await row('on-call').waitFor();
    site.close();
    await inspect('profile-identities');
    await choose('Directory', 'Unlink');
    await confirm('Unlink');
    await heading('No identity is linked').waitFor();
    await go('/profile/apps', 'Allowed apps');
    await inspect('profile-apps');
  });

  inFull('the operator disables an app that registered itself', async () => {
    const app = {
      client_name: 'Desktop client',
      redirect_uris: ['http://127.0.0.1/callback'],
      token_endpoint_auth_method: 'none',
    };
    const headers = { 'content-type': 'application/json' };
    await fetch(`${visit.stack.url}/oauth/register`, { method: 'POST', headers, body: JSON.stringify(app) });
    await visit.enter(visit.admin, '/system/oauth-clients');
    await choose('Desktop client', 'Disable');
    await confirm('Disable');
    await row('Desktop client').getByText('Disabled').waitFor();
    await inspect('system-oauth-clients');
    await choose('Desktop client', 'Enable');
    await row('Desktop client').getByText('Disabled').waitFor({ state: 'detached' });
  });
}
