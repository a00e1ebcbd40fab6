const onArticle = (work) => async (account) => work(account.client, await account.make('/kb/articles/{id}'));

/** The owner is a moderator, whose comment is approved at once. It waits only if it is edited after a rejection. */
async function pendingComment(client, articleId) {
  const { id } = await client.comments.create({ id: articleId, content: 'A remark.' });
  await client.comments.moderate({ id, status: 'rejected' });
  return client.comments.update({ id, content: 'A better remark.' });
}

export const resources = {
  '/kb/attachments/{id}': onArticle((client, id) =>
    client.attachments.upload({ id, filename: 'a.txt', file: 'Text.' }),
  ),
  '/kb/comments/{id}': onArticle(pendingComment),
  '/kb/workflows/{id}': onArticle((client, id) => client.workflows.create({ id, kind: 'review' })),
};

export const references = { comment_ids: '/kb/comments/{id}' };

export const preparations = {
  'attachments.publish': async ({ client }) => {
    const { id } = await client.articles.create({ title: 'A title', content: 'Some text.', status: 'published' });
    return { id: (await client.attachments.upload({ id, filename: 'a.txt', file: 'Text.' })).id };
  },
};

export const settings = { RETINUE_CONTENT_COMMENT_RATE: '100000' };

export const openToAll = [
  ...['attachments.list', 'attachments.get', 'attachments.download', 'comments.list'],
  ...['home', 'article', 'category', 'tag', 'page', 'missing', 'nowhere', 'sitemap', 'robots', 'stylesheet'].map(
    (name) => `reader.${name}`,
  ),
];
