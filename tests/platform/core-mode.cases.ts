import { eventually } from '#lib/testing';
import { openProfile } from '../console/browser.js';
import { launch } from '../console/chromium.js';
import { describeInChromium } from '../console/visit.js';
import { LIMIT_MS, register, signInAdmin, whenEnded } from './setup.js';

export function coreModeCases(stack) {
  it('is ready without billing, whose routes are neither served nor described', async () => {
    expect(() => stack.process('billing')).toThrow('no process named billing');
    expect((await fetch(`${stack.url}/health/ready`)).status).toBe(200);
    const { client } = await signInAdmin(stack);
    await expect(client.billing.balance()).rejects.toMatchObject({ status: 404 });
    const { paths } = await (await fetch(`${stack.url}/api/openapi.json`)).json();
    expect(Object.keys(paths)).toContain('/api/v1/agents');
    expect(Object.keys(paths).filter((path) => /billing|plan|credits/.test(path))).toEqual([]);
  });

  it("unlocks every plan feature for a new account, and none of an administrator's powers", async () => {
    const { client } = await register(stack);
    expect((await client.auth.me()).permissions).toEqual(expect.arrayContaining(['account.*:*:*', 'plan.*:*:*']));
    const none = { value: null };
    const limits = { plan: null, concurrent_executions: none, seats: none, requests_per_minute: none };
    expect(await client.accountLimits.get()).toMatchObject(limits);
    await expect(client.keys.list()).rejects.toMatchObject({ status: 403 });
  });

  it(
    'runs an execution on a model that has a price, and charges nothing',
    async () => {
      const { client } = await signInAdmin(stack);
      const { id, sample_objective } = await eventually(async () => {
        const { items } = await client.workforces.list();
        expect(items).not.toEqual([]);
        return items[0];
      });
      expect((await client.providers.list()).items[0].models[0].output_price).toBeGreaterThan(0);

      const execution = await whenEnded(client, await client.executions.start({ id, objective: sample_objective }));
      expect(execution).toMatchObject({ status: 'completed', credits_charged: 0 });
      expect((await client.workforces.files({ id })).items).not.toEqual([]);
    },
    LIMIT_MS,
  );

  describeInChromium('the console', () => {
    let browser;
    beforeAll(async () => (browser = await launch()), LIMIT_MS);
    afterAll(() => browser?.close());

    it(
      'shows no balance and no page of billing, and asks for nothing of it',
      async () => {
        const { page, problems } = await openProfile(browser, stack.url);
        const asked = [];
        page.on('request', (request) => asked.push(request.url()));
        await page.goto('/executions');
        await page.getByLabel('Email').fill(stack.admin.email);
        await page.getByLabel('Password').fill(stack.admin.password);
        await page.keyboard.press('Enter');
        await page.getByRole('heading', { name: 'Executions', level: 1 }).waitFor();
        expect(await page.getByRole('region', { name: 'Balance' }).count()).toBe(0);
        expect(await page.getByRole('link', { name: /^(Billing|Revenue)$/ }).count()).toBe(0);
        for (const path of ['/billing', '/billing/patreon?code=a&state=b', '/revenue/plans']) {
          await page.goto(path);
          await page.getByRole('heading', { name: 'There is no such page' }).waitFor();
        }
        await page.goto('/system/accounts');
        await page.getByRole('row').getByRole('link').first().click();
        await page.getByText('Founder', { exact: true }).and(page.locator('dt')).waitFor();
        expect(await page.getByRole('heading', { name: /^(Plan|Credits)$/ }).count()).toBe(0);
        const ofBilling = /\/api\/v1\/(billing|plans|admin\/(plans|payments|accounts\/[^/]+\/))/;
        expect([problems, asked.filter((url) => ofBilling.test(url))]).toEqual([[], []]);
      },
      LIMIT_MS,
    );
  });
}
