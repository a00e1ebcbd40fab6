const write = (client, more = {}) => client.articles.create({ title: 'A title', content: 'Some text.', ...more });
const tagged = ({ client }) => write(client, { tags: ['how-to'] }).then(() => ({}));

async function siteOfNewAccount({ newAccount }) {
  const { client } = await newAccount();
  return (await client.sites.get()).account_id;
}

export const resources = {
  '/kb/articles/{id}': ({ client }) => write(client),
  '/kb/articles/{id}/revisions/{number}': () => '1',
  '/kb/categories/{id}': ({ client }) => client.categories.create({ name: 'Billing' }),
  '/pages/{id}': ({ client }) => client.pages.create({ title: 'About us', content: 'Some text.' }),
  '/admin/sites/{account_id}': siteOfNewAccount,
};

export const preparations = { 'tags.rename': tagged, 'tags.remove': tagged };

export const openToAll = ['articles.list', 'articles.get', 'articles.related'];
