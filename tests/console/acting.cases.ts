import { inFull } from '#lib/testing';
import { credentialSteps } from './credential-steps.js';

export default function cases(visit) {
  const { press, bearing, field, tick, take, confirm, expectDead } = credentialSteps(visit);
  let page, context, button, heading, row, choose, inspect, go;
  beforeAll(() => void ({ page, context, button, heading, row, choose, inspect, go } = visit));

  const banner = () => page.getByRole('region', { name: 'Acting for another' });
  const lentToken = async () => (await context.cookies()).find(({ name }) => name.includes('-as-'));

  async function impersonate(reason, choice) {
    await button('Act as a user').click();
    await choice();
    await field('Reason').fill(reason);
    await inspect('access-impersonate');
    await press('Start');
  }

  inFull('an owner acts as a member in one tab, under a banner, and goes back', async () => {
    const owner = await visit.newOwner();
    const member = await visit.newMember(owner);
    await visit.enter(owner, '/access/acting');
    await impersonate('Reproducing a fault', () => field('User').selectOption(member.user.id));
    await banner().getByText(member.email).waitFor();
    await go('/profile', 'Profile');
    expect(await visit.card('You').innerText()).toContain(member.email);
    expect(await visit.link('Personal tokens').count()).toBe(0);
    await inspect('acting-banner');

    const { value: token, httpOnly } = await lentToken();
    expect(httpOnly).toBe(true);
    expect(await page.evaluate(() => JSON.stringify([document.cookie, localStorage, sessionStorage]))).not.toContain(
      token,
    );
    const tab = await context.newPage();
    await tab.goto('/profile');
    await tab.getByRole('main').getByText(owner.email).waitFor();
    await tab.close();

    await button('End and go back').click();
    await heading('For whom you act').waitFor();
    await page.getByRole('banner').getByText(owner.email).waitFor();
    await expectDead(token);

    await go('/access/acting?status=all', 'Acting for others');
    await impersonate('Checking a script', async () => {
      await field('User').selectOption(member.user.id);
      await page.getByRole('radio', { name: /^Through the API/ }).check();
    });
    const forApi = await take('Token');
    expect((await bearing(forApi).auth.me()).actor.email).toBe(owner.email);
    await row('Checking a script').waitFor();
    await inspect('access-acting');
    await choose(owner.email, 'End');
    await confirm('End');
    await expectDead(forApi);
  });

  inFull("an operator's tab is their own again once the user ends the impersonation", async () => {
    const owner = await visit.newOwner();
    await visit.enter(visit.admin, `/system/accounts/${owner.user.account_id}`);
    await button('Act as the founder').click();
    await field('Reason').fill('A support request');
    await press('Start');
    await banner().getByText(owner.email).waitFor();
    await go('/profile', 'Profile');
    const [{ id }] = (await owner.api.impersonations.listMine()).items;
    await owner.api.impersonations.endMine({ id });
    await page.getByText('You are yourself again.').waitFor();
    await page.getByRole('banner').getByText(visit.admin.email).waitFor();
    expect(visit.takeTrouble().filter((problem) => !problem.includes('status of 401'))).toEqual([]);
  });

  inFull('someone who may read only delegations finds them', async () => {
    const owner = await visit.newOwner();
    const role = await owner.api.roles.create({ name: 'delegation_reader', permissions: ['delegation:read'] });
    await visit.enter(await visit.newMember(owner, 'Reader', [role.id]), '/access/acting');
    await heading('No delegations are in force').waitFor();
  });

  inFull('a delegation is offered, accepted, used beyond its first token, and ended', async () => {
    const [giver, delegate] = [await visit.newOwner(), await visit.newOwner()];
    await visit.enter(giver, '/profile/acting');
    await button('Let someone act for you').click();
    await field('Their email').fill(delegate.email);
    await page.getByLabel('Note').fill('Quarterly review');
    await tick('execution: read');
    await inspect('profile-delegation-new');
    await press('Make the offer');
    const code = await take('Code');
    await go('/access/acting?tab=delegations', 'Acting for others');
    await row('Quarterly review').waitFor();
    await inspect('access-delegations');

    await visit.enter(delegate, '/profile/acting');
    await button('Accept').click();
    await field('Code').fill(code);
    await inspect('profile-delegation-accept');
    await confirm('Accept');
    await choose(giver.email, 'Get an API token');
    await press('Show a token');
    const forApi = await take('Token');
    expect((await bearing(forApi).auth.me()).id).toBe(giver.user.id);
    await inspect('profile-acting');

    await button('Act for them').click();
    await banner().getByText(giver.email).waitFor();
    await go('/executions', 'Executions');
    const first = (await lentToken()).value;
    await page.evaluate(() => {
      sessionStorage['retinue.acting'] = JSON.stringify({
        ...JSON.parse(sessionStorage['retinue.acting']),
        renew_at: 0,
      });
    });
    await page.reload();
    await banner().waitFor();
    expect((await lentToken()).value).not.toBe(first);

    await button('Go back to your account').click();
    await choose(giver.email, 'End');
    await confirm('End');
    await expectDead(forApi);
  });
}
