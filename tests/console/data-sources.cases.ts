import { eventually, inFull } from '#lib/testing';

const KEYS = ['the-first-key', 'the-second-key'];

/** An outside API that wants one of the keys, on the one address that the instance may call. */
const stock = {
  async handleRequest(request, response) {
    const isKnown = KEYS.includes(request.headers['x-key']);
    response.writeHead(isKnown ? 200 : 401, { 'content-type': 'application/json' });
    response.end(JSON.stringify({ asked: request.url, in_stock: 12 }));
    return true;
  },
};

export default function cases(visit) {
  let api, page, button, link, choose, inspect;
  const field = (name) => page.getByLabel(name, { exact: true });
  const said = (text) => page.getByText(text).first().waitFor();

  beforeAll(async () => {
    ({ page, button, link, choose, inspect } = visit);
    visit.model.mount('/stock', stock);
    const owner = await visit.newOwner();
    ({ api } = owner);
    await api.dataSources.create({ name: 'Prices', base_url: `${visit.model.url}/stock` });
    await visit.enter(owner, '/tools');
  });

  inFull('a data source is made, asked, and has its key rotated', async () => {
    await visit.go('/tools/data-sources/new?preset=fred', 'Add a data source');
    await eventually(async () => expect(await field('Base URL').inputValue()).toContain('stlouisfed'));
    await inspect('tools-source-new');
    await page.getByRole('radio', { name: 'Your own API' }).click();
    await eventually(async () => expect(await field('Base URL').inputValue()).toBe(''));
    await field('Name').fill('Stock levels');
    await field('Base URL').fill(`${visit.model.url}/stock`);
    await button('Add endpoint').click();
    await field('Path').fill('/items/{sku}');
    await page.getByLabel('Calls a day').fill('20');
    await button('Add the source').click();
    await button('Test').click();
    await said('The test failed.');
    await page.getByRole('alert').getByRole('button', { name: 'Dismiss' }).click();

    await link('Credentials').click();
    for (const key of KEYS) {
      await button('Add a credential').click();
      await field('Sent as').selectOption('Header');
      await field('Under the name').fill('X-Key');
      await field('Value').fill(key);
      await button('Add').click();
      await visit.row(`Credential ${KEYS.indexOf(key) + 1}`).waitFor();
    }
    await choose('Credential 2', 'Test');
    await visit.row('Credential 2').getByText('Passed').waitFor();
    await choose('Credential 2', 'Make it the default');
    await visit.row('Credential 2').getByText('Default').waitFor();
    await inspect('tools-source-credentials');
    await choose('Credential 1', 'Remove');
    await button('Remove').click();

    await link('Try a query').click();
    await field('sku').fill('A 100');
    await button('Send').click();
    await said('/stock/items/A%20100');
    await inspect('tools-source-query');
    await link('History').click();
    await visit.row('Call').getByText('OK · 200').waitFor();
    await inspect('tools-source-history');
    await link('Settings').click();
    await field('Priority').fill('80');
    await button('Save').click();
    await said('priority 80');
    await inspect('tools-source');
    expect(await api.dataSources.get({ id: 'stock-levels' })).toMatchObject({
      quotas: { per_day: 20 },
      endpoints: [{ path: '/items/{sku}' }],
    });
    await choose('Stock levels', 'Remove');
    await button('Remove').click();
    await choose('Prices', 'Switch off');
    await said('Switched Prices off.');
  });

  inFull('a source that moves to another host gives up its key, and sources are switched off together', async () => {
    const { id } = await api.dataSources.create({ name: 'Orders', base_url: 'https://orders.example.com' });
    await api.dataSources.addCredential({ id, scheme: 'bearer', value: KEYS[0] });
    await visit.go(`/tools/data-sources/${id}?tab=settings`, 'Orders');
    await field('Base URL').fill(`${visit.model.url}/stock`);
    await field('Remove its 1 credential').check();
    await button('Save').click();
    await said('Saved Orders.');
    expect((await api.dataSources.credentials({ id })).items).toEqual([]);
    await visit.go('/tools/data-sources?q=orders', 'Data sources');
    await field('Select all').check();
    await button('Switch off').click();
    await visit.row('Orders').getByText('Off', { exact: true }).waitFor();
  });
}
