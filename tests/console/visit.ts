import { createClient } from '#lib/client';
import { eventually, liftLimits, startStack } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { flawsOf, openProfile } from './browser.js';
import { chromiumPath, launch } from './chromium.js';
import { type Script, startModel } from './model.js';
import { startSellers } from './sellers.js';

export const VISIT_MS = 240_000;

const isSkipped = !chromiumPath && process.env.CI !== 'true';
if (isSkipped) process.stderr.write('The console is not tested: install Chromium, or set CHROMIUM_PATH.\n');

export const describeInChromium = isSkipped ? describe.skip : describe;

/** The real services with the rehearsal, a second model that follows `script`, and a browser that has not signed in. */
export async function startVisit(env = {}) {
  const script: Script = { worker: '', result: '' };
  const outsiderHits = [];
  /** A server that neither the browser nor the orchestrator may call. */
  const outsider = createServer((request, response) => {
    outsiderHits.push(request.url);
    response.end();
  });
  let browser, model, sellers, stack;
  async function stop() {
    script.dawdles = false;
    await browser?.close();
    await stack?.stop();
    await model?.stop();
    await sellers?.stop();
    outsider.close();
  }

  try {
    await once(outsider.listen(0, '127.0.0.1'), 'listening');
    browser = await launch();
    model = await startModel(script);
    sellers = await startSellers();
    stack = await startStack({
      rehearsal: true,
      env: {
        RETINUE_ACCESS_TOKEN_TTL: '45m',
        RETINUE_OAUTH_SELF_REGISTRATION: 'on',
        RETINUE_EGRESS_ALLOW: [new URL(model.url).host, ...sellers.hosts].join(),
        ...env,
      },
    });
    const people = await peopleOf(stack);
    const { context, page, problems } = await openProfile(browser, stack.url);
    const flaws = [];
    return {
      ...findersOn(page),
      ...{ script, model, sellers, stack, context, page, stop },
      ...people,
      browser,
      /** Signs the browser in as this person, by the form, and ends on the path. */
      async enter({ email, password }, path) {
        await page.goto('/favicon.svg');
        await page.evaluate(() => localStorage.clear());
        await page.goto(path);
        await page.getByLabel('Email').fill(email);
        await page.getByLabel('Password').fill(password);
        await page.keyboard.press('Enter');
        await page.locator('#content h1').waitFor();
      },
      /** Opens a path as a link would, which costs far less than loading the console again. */
      async go(path, title) {
        await page.evaluate((to) => {
          history.pushState({}, '', to);
          dispatchEvent(new PopStateEvent('popstate'));
        }, path);
        await page.getByRole('heading', { name: title, level: 1 }).waitFor();
      },
      outsiderUrl: `http://127.0.0.1:${outsider.address().port}`,
      inspect: async (name) => flaws.push(...(await flawsOf(page, name))),
      /** Chromium logs every refused request as an error, so a test that causes one accounts for it. */
      async expectRefusal(code) {
        await eventually(() => expect(problems).toEqual([expect.stringContaining(`status of ${code}`)]));
        problems.pop();
      },
      /** Since it was last asked: browser errors, what `inspect` found, and calls to the outsider. */
      takeTrouble: () => [problems, flaws, outsiderHits].flatMap((list) => list.splice(0)),
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Each person has `email`, `password`, `user` and a client, `api`. */
async function peopleOf(stack) {
  const anyone = createClient({ baseUrl: stack.url });
  const person = (credentials, { user, access_token }) => ({
    ...credentials,
    user,
    api: createClient({ baseUrl: stack.url, token: access_token }),
  });
  const newCredentials = (name) => ({
    email: `${name.toLowerCase().replace(/\W/g, '-')}-${randomUUID().slice(0, 4)}@example.com`,
    password: randomUUID(),
  });
  const admin = person(stack.admin, await anyone.auth.login(stack.admin));
  return {
    admin,
    /** The owner of a new account. It has no plan limits, unless it is to stay on the free plan. */
    async newOwner({ free = false } = {}) {
      const credentials = newCredentials('Owner');
      const owner = person(credentials, await anyone.auth.register({ ...credentials, name: 'Owner' }));
      if (!free) await liftLimits(admin.api, owner.api);
      return owner;
    },
    async newMember(owner, name = 'Member', role_ids = undefined) {
      const credentials = newCredentials(name);
      const { token } = (await owner.api.invitations.create({ email: credentials.email, role_ids })).link;
      return person(credentials, await anyone.invitations.accept({ token, name, password: credentials.password }));
    },
  };
}

function findersOn(page) {
  const heading = (name, tab = page) => tab.getByRole('heading', { name, exact: true });
  return {
    heading,
    button: (name, tab = page) => tab.getByRole('button', { name, exact: true }),
    link: (name) => page.getByRole('link', { name, exact: true }),
    row: (text) => page.getByRole('row').filter({ hasText: text }),
    dialog: () => page.getByRole('dialog'),
    /** Chooses from the menu of the table's row of this name. */
    async choose(name, item) {
      await page.getByRole('button', { name: `Actions for ${name}`, exact: true }).click();
      await page.getByRole('menuitem', { name: item, exact: true }).click();
    },
    card: (name) => page.locator('section', { has: heading(name) }),
  };
}
