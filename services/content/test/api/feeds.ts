export const resources = {
  '/kb/articles/{id}/feeds/{workforce_id}': async ({ client, make }, { id }) => {
    const workforce_id = await make('/workforces/{id}');
    if ((await client.articles.get({ id })).status !== 'published') await client.articles.publish({ id });
    await client.articleFeeds.put({ id, workforce_id });
    return workforce_id;
  },
};
