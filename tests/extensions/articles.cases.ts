import { clientOf } from '#lib/client';
import { inFull } from '#lib/testing';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { contentApi } from '../../services/content/src/api/index.js';

const TITLE = 'Brewing <script>window.ran = 1</script> tea';
const TEXT = `Warm the pot, then **steep** the leaves.

## Times

| Tea | Minutes |
| --- | --- |
| Green | 2 |
| Black | 4 |

- [x] Fresh water
- [ ] A [timer](javascript:window.ran=1)

<img src=x onerror="window.ran = 1">
`;

export default function articleCases(visit) {
  let owner, content;
  const field = (name) => visit.page.getByRole('textbox', { name });
  const confirm = async (name) => {
    await visit.button(name, visit.dialog()).click();
    await visit.dialog().waitFor({ state: 'hidden' });
  };

  beforeAll(async () => {
    await visit.withExtension('content');
    owner = await visit.newOwner();
    const { access_token } = await owner.api.auth.login({ email: owner.email, password: owner.password });
    content = clientOf(contentApi, { baseUrl: visit.stack.url, token: access_token });
  });

  it('an article is written beside its preview, published, and found, and no script in it runs', async () => {
    const { page } = visit;
    await visit.enter(owner, '/kb/articles/new');
    await field('Title').first().fill(TITLE);
    await field('Text').fill(TEXT);
    await page.getByRole('region', { name: 'Preview' }).getByRole('cell', { name: 'Green' }).waitFor();
    await visit.inspect('article-editor');
    await visit.button('Save as a draft').click();
    await visit.button('Publish').click();
    await page.getByLabel('Make it public').check();
    await confirm('Publish');
    await visit.link('Public page').waitFor();
    await visit.inspect('article');

    await visit.go('/kb/articles?q=steeping', 'Articles');
    await visit.row(TITLE).locator('mark', { hasText: 'steep' }).waitFor();
    await visit.inspect('articles');
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
    const { data } = await (await fetch(`${visit.stack.url}/api/v1/kb/articles?q=steeping`)).json();
    expect(data).toMatchObject([{ title: TITLE }]);
  });

  it('is a tool over MCP, whose answer leaves out the text that was sent', async () => {
    const { token } = await owner.api.tokens.create({ name: 'Writer', scopes: ['article:create', 'article:read'] });
    const client = new Client({ name: 'writer', version: '1' });
    const requestInit = { headers: { authorization: `Bearer ${token}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', visit.stack.url), { requestInit }));
    // The client then holds each answer to its tool's schema.
    await client.listTools();
    const use = async (name, fields) => (await client.callTool({ name, arguments: fields })).structuredContent;
    const written = await use('create_article', { title: '茶の淹れ方', content: 'Kyusu.' });
    expect(written).toMatchObject({ slug: '茶の淹れ方', status: 'draft' });
    for (const long of ['content', 'html']) expect(written).not.toHaveProperty(long);
    expect(await use('get_article', { id: written.slug })).toMatchObject({ content: 'Kyusu.' });
    const { items } = await use('search_articles', { q: 'kyusu' });
    expect(items).toEqual([expect.not.objectContaining({ site: expect.anything() })]);
    await client.close();
    expect(await content.articles.get({ id: written.slug })).toMatchObject({ html: '<p>Kyusu.</p>' });
  });

  inFull("an edit is not lost to another's, and is compared, published and undone", async () => {
    const { page } = visit;
    const { id } = await content.articles.create({ title: 'Storing tea', content: TEXT, status: 'published' });
    await visit.enter(owner, `/kb/articles/${id}/edit`);
    await field('Text').fill(TEXT.replace('Warm the pot', 'Rinse the pot'));
    await visit.link('Cancel').click();
    await confirm('Keep writing');
    await content.articles.update({ id, title: 'Keeping tea', tags: ['tea'] });
    await visit.button('Let mine stand').click();
    await visit.button('Save').click();
    await visit.link('See what has changed').click();
    await page.locator('ins', { hasText: 'Rinse' }).waitFor();
    await page.locator('del', { hasText: 'Storing tea' }).waitFor();
    await visit.inspect('article-revisions');
    await visit.button('Publish changes').click();
    await confirm('Publish');
    await page.getByRole('link', { name: /^Revision 1/ }).click();
    await visit.button('Restore').click();
    await confirm('Restore');
    expect(await content.articles.get({ id })).toMatchObject({
      title: 'Storing tea',
      revision: 4,
      published_revision: 3,
    });
  });

  inFull('a search says when it ranked only the newest matches', async () => {
    const { page } = visit;
    await content.articles.create({ title: 'Common tea', content: 'Everywhere.' });
    // That takes a thousand articles, which the service's own spec has.
    await page.route(/\/api\/v1\/kb\/articles\?.*q=everywhere/, async (route) => {
      const json = await (await route.fetch()).json();
      json.meta.pagination.has_uncounted = true;
      await route.fulfill({ json });
    });
    const notice = page.getByText('Only the newest matches were ranked.');
    await visit.enter(owner, '/kb/articles?q=everywhere');
    await notice.waitFor();
    await visit.inspect('articles-cut');
    await page.getByLabel('Search articles').fill('common');
    await notice.waitFor({ state: 'hidden' });
  });

  inFull('categories, tags, pages and the site are arranged', async () => {
    const { page } = visit;
    const top = await content.categories.create({ name: 'Guides', description: 'How things are done.' });
    await content.articles.create({ title: 'Tagged', content: '', tags: ['faq'], category_id: top.id });
    await visit.enter(owner, '/kb/categories');
    await visit.choose('Guides', 'Add one below');
    await field('Name').fill('Brewing');
    await confirm('Add');
    await visit.row('Brewing').waitFor();
    await visit.inspect('categories');

    await visit.go('/kb/tags', 'Tags');
    await visit.choose('faq', 'Rename or merge');
    await field('New name').fill('questions');
    await confirm('Rename');
    await visit.row('questions').waitFor();
    await visit.inspect('tags');

    await visit.go('/kb/pages/new', 'New page');
    await field('Title').first().fill('About us');
    await visit.button('Save as a draft').click();
    await visit.button('Publish').click();
    await confirm('Publish');
    await field('Text').fill('We make **tea**.');
    await visit.button('Save and publish').click();
    await page.getByRole('region', { name: 'Preview' }).getByText('We make').waitFor();
    await visit.inspect('page');
    await visit.go('/kb/pages', 'Pages');
    await visit.row('We make tea.').waitFor();
    await visit.inspect('pages');

    await visit.go('/kb/site', 'Public site');
    await field('Name').fill('Tea house');
    await visit.button('Save').click();
    await visit.inspect('site');
    await visit.enter(visit.admin, '/kb/sites');
    await visit.choose('Tea house', 'Take down');
    await field('Reason').fill('A trial.');
    await confirm('Take down');
    await visit.row('A trial.').waitFor();
    await visit.inspect('sites');
    await visit.choose('Tea house', 'Reinstate');
    await visit.row('A trial.').waitFor({ state: 'hidden' });
  });
}
