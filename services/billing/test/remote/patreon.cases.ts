import { patreon as linking, plans } from '#lib/contracts';
import { ordersOf } from './shop.js';
import { daysAgo } from './stand-in.js';

export function patreonCases(shop) {
  const { patreon } = shop;
  const deliver = (...events) => shop.deliver('patreon', ...events);
  const daysLeft = ({ period_end }) => Math.round((new Date(period_end) - Date.now()) / 86_400_000);

  async function linked(member = patreon.join()) {
    const customer = await shop.customer();
    const { url } = await customer.call(linking.authorize);
    await customer.call(linking.link, patreon.approve(url, member));
    return { ...customer, member };
  }

  it('refuses a bad signature, and one over the body written again', async () => {
    const rewritten = (file) => patreon.sign(JSON.stringify(JSON.parse(file)));
    for (const sign of [() => ({}), () => ({ 'x-patreon-signature': '0'.repeat(32) }), rewritten])
      await expect(shop.post('patreon', patreon.move(patreon.join()), sign)).rejects.toMatchObject({ status: 400 });
  });

  it('gives nothing for a matching email, and counts the pledge once an operator links it', async () => {
    const { id, email, has } = await shop.customer();
    const member = patreon.join({ email });
    patreon.charge(member, '1', 'Paid', { date: daysAgo(40) });
    await deliver(patreon.charge(member, '1', 'Paid', { date: daysAgo(9) }));
    expect(await has()).toMatchObject({ plan: 'explorer', credits: 0 });
    await expect(shop.operate(linking.assign, { id, patron_id: '5' })).rejects.toMatchObject({ status: 422 });
    expect(await shop.operate(linking.assign, { id, patron_id: member.user })).toMatchObject({ pledge_read: true });
    expect(await has()).toMatchObject({ plan: 'starter', credits: 1000, payments: 1 });
  });

  it('links only for the user who began it, once, and a patron to one account', async () => {
    const [first, second, member] = [await shop.customer(), await shop.customer(), patreon.join()];
    const back = patreon.approve((await first.call(linking.authorize)).url, member);
    await expect(second.call(linking.link, back)).rejects.toMatchObject({ status: 422 });
    await first.call(linking.link, back);
    expect(await second.call(linking.status)).toEqual({ configured: true, self_service: true, link: null });
    expect((await shop.operate(linking.statusOf, { id: first.id })).link).toEqual(await first.call(linking.current));
    expect(await first.call(linking.current)).toMatchObject({ patron_id: member.user, proof: 'oauth' });
    await expect(first.call(linking.link, back)).rejects.toThrow('state');

    const begin = async () => patreon.approve((await second.call(linking.authorize)).url, member);
    await expect(second.call(linking.link, { ...(await begin()), code: 'made-up' })).rejects.toThrow(
      'refused by Patreon',
    );
    await expect(second.call(linking.link, await begin())).rejects.toThrow('another account');
  });

  it('moves the plan with a patron, and does not grant a charge’s credits again', async () => {
    const first = await linked();
    await deliver(patreon.charge(first.member, '1'));
    await first.call(linking.unlink);
    const second = await linked(first.member);
    expect(await first.has()).toMatchObject({ plan: 'explorer', credits: 1000 });
    expect(await second.has()).toMatchObject({ plan: 'starter', credits: 0 });
  });

  it('keeps a cancelled pledge to the period’s end, for every order and duplication of the events', async () => {
    for (const order of ordersOf([0, 1, 2])) {
      const { has, member } = await linked();
      const events = [
        patreon.move(member),
        patreon.charge(member, '1', 'Paid', { date: daysAgo(9) }),
        patreon.cancel(member),
      ];
      await deliver(...[...order, order[0]].map((at) => events[at]));
      const held = await has();
      expect(held).toMatchObject({ plan: 'starter', ends_at: held.period_end, credits: 1000, payments: 1 });
    }
  });

  it('hears a second cancellation whose bytes are those of the first', async () => {
    const { has, member } = await linked();
    await deliver(patreon.charge(member, '1'), patreon.cancel(member));
    member.tiers = ['1'];
    await deliver(patreon.move(member, { patron_status: 'active_patron' }));
    expect(await has()).toMatchObject({ plan: 'starter', ends_at: null });
    await deliver(patreon.cancel(member));
    expect(await has()).toMatchObject({ plan: 'starter', ends_at: expect.any(String), credits: 1000 });
  });

  it.each([
    ['a declined charge', (member) => patreon.charge(member, '1', 'Declined')],
    ['a pending charge', (member) => patreon.charge(member, '1', 'Pending')],
    ['a tier that stands for no plan', (member) => patreon.charge(member, '9')],
    ['another campaign', (member) => patreon.charge(Object.assign(member, { campaign: '78' }), '1')],
  ])('grants nothing for %s', async (_, happen) => {
    const { has, member } = await linked();
    await deliver(happen(member));
    expect(await has()).toMatchObject({ plan: 'explorer', credits: 0, payments: 0 });
  });

  it.each(['Refunded', 'Fraud'])('takes plan and credits back from a charge that turns out %s', async (status) => {
    const { has, member } = await linked();
    await deliver(patreon.charge(member, '1'));
    expect(await has()).toMatchObject({ plan: 'starter', credits: 1000 });
    await deliver(patreon.giveBack(member, status));
    expect(await has()).toMatchObject({ plan: 'explorer', credits: 0, payments: 1 });
  });

  it('upgrades at once, for the credits that the dearer plan adds in the time that is left', async () => {
    for (const isLinkedAnew of [false, true]) {
      const { id, call, has, member } = await linked(patreon.join({ next_charge_date: daysAgo(-15) }));
      await deliver(patreon.charge(member, '1', 'Paid', { date: daysAgo(15) }));
      if (isLinkedAnew) {
        await call(linking.unlink);
        await shop.operate(linking.assign, { id, patron_id: member.user });
      }
      await deliver(patreon.charge(member, '2', 'Paid', { type: 'pledge_upgrade' }));
      expect(await has()).toMatchObject({ plan: 'pro', credits: expect.closeTo(3000, -1) });
    }
  });

  it('gives a yearly pledge a year of the tier’s yearly plan', async () => {
    const yearly = {
      interval: 'year',
      price: 29_000,
      included_credits: 12_000,
      provider_refs: { patreon: ['1:year'] },
    };
    await shop.operate(plans.create, { slug: 'starter-yearly', name: 'Starter by the year', ...yearly });
    const { has, member } = await linked(patreon.join({ pledge_cadence: 12 }));
    await deliver(patreon.charge(member, '1', 'Paid', { date: daysAgo(100) }));
    expect(await has()).toMatchObject({ plan: 'starter-yearly', credits: 12_000 });
    expect(daysLeft(await has())).toBeGreaterThanOrEqual(265);
  });

  it('finds a pledge whose event never came, with a token that has expired', async () => {
    const { has, member } = await linked();
    patreon.charge(member, '2');
    patreon.tokens.access_token = 'not the stored one';
    const renewals = () => patreon.requests.filter((line) => line.endsWith('/token')).length;
    const before = renewals();
    expect(await shop.reconcile('patreon')).toMatchObject({ failed: 0 });
    expect(await has()).toMatchObject({ plan: 'pro', credits: 5000 });
    expect(await shop.reconcile('patreon')).toMatchObject({ mended: 0, failed: 0 });
    expect(renewals()).toBe(before + 1);
  });
}
