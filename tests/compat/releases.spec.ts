import { schemaOf } from '#lib/service';
import { eventually, LoopbackApi, ScriptedModel, sized } from '#lib/testing';
import { sign } from '@octokit/webhooks-methods';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { X509Certificate } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { signed } from '../../services/billing/test/stripe-events.js';
import { answerTo, differences } from './data/answers.js';
import { statementsOf } from './data/dump.js';
import { Product } from './data/product.js';
import { readRelease, storedVersions } from './data/release.js';
import { BRIEF, MODEL_KEY, scriptFor } from './data/script.js';
import { STORED } from './settings/catalogue.js';
import { ATTACHMENT, deliverUpdate } from './story/extensions.js';
import { codeOf } from './story/people.js';
import { reaches } from './story/work.js';

const LIMIT_MS = 180_000;

it('finds a changed, missing or extra value in an answer, and lets a new field by', () => {
  const stored = { name: 'A', items: [{ size: 1 }], ended: null };
  expect(differences(stored, { ...stored, more: 1 }, 'x')).toEqual([]);
  expect(differences(stored, { name: 'B', items: [{ size: 1 }, {}] }, 'x')).toEqual([
    'x.name is "B", and was "A"',
    'x.items has 2 items, and had 1',
    'x.ended is undefined, and was null',
  ]);
});

// The cases of a release share one instance, and those that only read come first.
describe.each(storedVersions())('the data of release %s, migrated', (version) => {
  const release = readRelease(version);
  const { facts } = release;
  const product = new Product();
  const receiver = new LoopbackApi();
  let model, modelUrl, owner, admin, anyone;

  beforeAll(async () => {
    await receiver.start();
    model = await ScriptedModel.start();
    modelUrl = model.endpoint(scriptFor()).url;
    // The stored addresses are of stand-ins that are gone, and whatever has their ports now must not be called.
    const environment = { RETINUE_EGRESS_ALLOW: [new URL(modelUrl).host, receiver.host].join() };
    await product.start({ time: facts.stopped_at, rootKey: facts.root_key, environment, release });
    [owner, admin, anyone] = [facts.readers.owner, facts.readers.admin, undefined].map((each) => product.client(each));
  }, LIMIT_MS);
  afterAll(() => Promise.all([product.stop(), model?.stop(), receiver.stop()]), LIMIT_MS);

  it.each(STORED)('was made by migrations of %s that have not been edited since', async (service) => {
    const { definition } = await import(`../../services/${service}/src/definition.js`);
    const today = await statementsOf(schemaOf(definition).migrations);
    expect(today).toMatchObject(release.databases[service]?.statements ?? {});
    const applied = await product.rows(service, 'SELECT name FROM migrations');
    expect(applied.map(({ name }) => name).sort()).toEqual(Object.keys(today).sort());
  });

  it(
    'gives the same answers',
    async () => {
      const found = [];
      const routes = new Set();
      for (const [key, stored] of Object.entries(release.answers)) {
        // The usual size reads one item by each route.
        const route = sized(key.replace(/[\da-f-]{36}/g, ''), key);
        if (routes.has(route)) continue;
        routes.add(route);
        const now = await answerTo(product.url, facts.readers, key);
        found.push(...(now.status ? [`${key}: ${now.error}`] : differences(stored, now, key)));
      }
      expect(found).toEqual([]);
      expect(routes.size).toBeGreaterThan(100);
    },
    LIMIT_MS,
  );

  it('delivers the events that were pending', async () => {
    // The last of each was in its service's outbox.
    const times = { 'roles.create': 1, 'ledger.setThreshold': 2, 'secrets.put': 2, 'killSwitches.engage': 1 };
    Object.assign(times, { 'pages.create': 1, 'webhookEndpoints.create': 1 });
    expect(release.databases.secrets.tables.outbox.rows).not.toEqual([]);
    await eventually(async () => {
      const { items } = await product.client(facts.readers.late).audit.list({});
      const counts = Object.keys(times).map((name) => [name, items.filter(({ action }) => action === name).length]);
      expect(Object.fromEntries(counts)).toEqual(times);
    });
  });

  it('takes passwords, second factors and each kind of credential, but not a revoked one', async () => {
    const { password, refresh_token, second_factor: factor } = facts;
    const { user } = await anyone.auth.refresh({ refresh_token });
    expect(await anyone.auth.login({ email: user.email, password })).toMatchObject({ user: { id: user.id } });
    const signIn = (code) => anyone.auth.login({ email: factor.email, password, code });
    await expect(signIn()).rejects.toMatchObject({ status: 401 });
    for (const code of [codeOf(factor.uri, 1), factor.backup_code]) await signIn(code);
    expect(await anyone.invitations.preview({ token: facts.invitation })).toHaveProperty('email');

    expect(Object.keys(facts.credentials).length).toBeGreaterThan(5);
    const { token: chat } = await admin.chatLinks.resolve(facts.chat_sender);
    for (const [kind, token] of Object.entries({ ...facts.credentials, chat })) {
      const { account_id } = await product.client(token).auth.me();
      expect([kind, account_id]).toEqual([kind, user.account_id]);
    }
    await expect(product.client(facts.credentials.personal).secrets.list({})).rejects.toMatchObject({ status: 403 });
    await expect(product.client(facts.revoked_token).auth.me()).rejects.toMatchObject({ status: 401 });
    const body = new URLSearchParams(facts.oauth_refresh);
    expect((await fetch(`${product.url}/oauth/token`, { method: 'POST', body })).status).toBe(200);
  });

  it('reveals each version of each secret, and signs with its certificate authority', async () => {
    expect(facts.secrets.length).toBeGreaterThan(3);
    for (const { name, version, value } of facts.secrets)
      expect(await owner.secrets.reveal({ name, version })).toMatchObject({ value });
    const { certificate } = await owner.certificates.issue({
      id: facts.certificate.role_id,
      dns_names: ['b.example.com'],
    });
    expect(new X509Certificate(certificate).issuer).toBe(new X509Certificate(facts.certificate.pem).issuer);
  });

  it('verifies documents that were signed then, and signs the same receipt now', async () => {
    const claimsOf = async (service, jws) => {
      const keys = createRemoteJWKSet(new URL(`/signing-keys/${service}/jwks.json`, product.url));
      return (await jwtVerify(jws, keys, { issuer: `retinue:${service}` })).payload;
    };
    const { jws } = await owner.executions.signedReceipt({ id: facts.executions.completed });
    const { receipt } = await claimsOf('orchestrator', facts.signed.orchestrator);
    expect((await claimsOf('orchestrator', jws)).receipt).toMatchObject(receipt);
    const { available, held } = await claimsOf('billing', facts.signed.billing);
    expect(await owner.billing.balance()).toMatchObject({ available, held });
  });

  it('knows webhooks by their stored secrets, and grants nothing twice', async () => {
    const before = await owner.billing.balance();
    const { file, headers } = signed({ ...facts.stripe_event, id: 'evt_again' });
    await anyone.paymentWebhooks.stripe({ file }, { headers });
    await eventually(async () => {
      const { items } = await admin.paymentEvents.list({ event_id: 'evt_again' });
      expect(items).toMatchObject([{ status: expect.stringMatching(/processed|ignored/) }]);
    });
    expect(await owner.billing.balance()).toEqual(before);

    const ping = async (secret) => {
      const signature = { 'x-github-event': 'ping', 'x-hub-signature-256': await sign(secret, '{}') };
      return anyone.triggers.deliver({ id: facts.trigger.id, file: '{}' }, { headers: signature });
    };
    await ping(facts.trigger.secret);
    await expect(ping('another')).rejects.toHaveProperty('status');
  });

  it('shows a guest the published revision, under its first address too, and finds it', async () => {
    const { id, site, first_slug, attachment_id, draft_id } = facts.article;
    const page = await fetch(`${product.url}/read/${site}/articles/${encodeURIComponent(first_slug)}`, {
      redirect: 'manual',
    });
    expect(page.headers.get('location')).toMatch(/\/articles\/rotation$/);
    expect((await anyone.articles.get({ id })).html).toContain('<strong>key</strong>');
    expect((await owner.articles.list({ q: 'schlüssel' })).items).toMatchObject([{ id }]);
    expect(await (await fetch(`${product.url}/api/v1/kb/attachments/${attachment_id}/content`)).text()).toBe(
      ATTACHMENT,
    );
    await expect(anyone.articles.get({ id: draft_id })).rejects.toMatchObject({ status: 404 });
  });

  it("signs with a webhook endpoint's stored secret, and knows a chat platform by its bot's", async () => {
    await owner.webhookEndpoints.update({ id: facts.webhook.id, url: receiver.url });
    await owner.articles.publish({ id: facts.article.draft_id });
    await eventually(() => {
      const [{ body, headers }] = receiver.requests;
      const told = { type: 'article.published', data: { id: facts.article.draft_id } };
      expect(new Webhook(facts.webhook.secret).verify(body, headers)).toMatchObject(told);
    });
    const statusWith = async (secret) =>
      (await deliverUpdate(product, { ...facts.bot, secret }, { update_id: 9 })).status;
    expect([await statusWith(facts.bot.secret), await statusWith('another')]).toEqual([200, 401]);
  });

  it(
    'completes each execution that waited',
    async () => {
      const { plan, call, question, budget, halted } = facts.executions;
      const brief = await owner.workforces.readFile({ id: facts.workforce_id, path: 'brief.md' });
      expect(brief).toMatchObject({ content: BRIEF });
      await owner.providers.update({ id: facts.provider_id, base_url: modelUrl, api_key: MODEL_KEY });

      await owner.executions.approve({ id: plan });
      const [{ tool_call_id }] = (await owner.tools.waiting({ id: call })).calls;
      await owner.executions.approve({ id: call, tool_call_id });
      await owner.executions.answer({ id: question, answer: 'The second one.' });
      await owner.budgets.update({ id: facts.budget_id, amount: 5000 });
      await owner.executions.resume({ id: halted });
      await reaches(owner, halted, { waiting_for: 'approval' });
      await owner.executions.approve({ id: halted });
      for (const id of [plan, call, question, budget, halted]) await reaches(owner, id, { status: 'completed' });

      const draft = owner.workforces.readFile({ id: facts.workforce_id, path: 'draft.md' });
      await expect(draft).rejects.toMatchObject({ status: 404 });
      expect(model.faults).toEqual([]);
    },
    LIMIT_MS,
  );

  it('has a sound ledger and whole audit logs, old and new entries together', async () => {
    let [after, checked] = [undefined, 0];
    do {
      const { drift, entries, next } = await admin.ledger.verify({ after });
      expect(drift).toEqual([]);
      [after, checked] = [next, checked + entries];
    } while (after);
    expect(checked).toBeGreaterThan(release.databases.billing.tables.entries.rows.length);
    for (const client of [owner, admin])
      expect(await client.audit.verify({})).toMatchObject({ intact: true, fault: null });
  });
});
