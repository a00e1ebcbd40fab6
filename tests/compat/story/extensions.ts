import { eventually } from '#lib/testing';

const SECRET_HEADER = 'x-telegram-bot-api-secret-token';
export const ATTACHMENT = 'Schlüssel, 鍵, 🔑\n';

async function webhooks({ owner, receiver, facts }) {
  const event_types = ['article.published'];
  const { id, secret } = await eventually(() => owner.webhookEndpoints.create({ url: receiver.url, event_types }));
  facts.webhook = { id, secret };
}

async function articles({ owner, product, facts }) {
  const site = await owner.sites.update({ name: 'Help centre', language: 'en' });
  const { id: parent_id } = await owner.categories.create({ name: 'Security' });
  const { id: category_id } = await owner.categories.create({ name: 'Keys', parent_id });
  const fields = { content: 'Publish a **key** before it signs.', category_id, tags: ['keys'], is_public: true };
  const { id, slug } = await owner.articles.create({ title: 'Rotating Schlüssel', ...fields });
  const attachment = await owner.attachments.upload({ id, filename: 'keys.txt', file: ATTACHMENT });
  await owner.articles.publish({ id });
  await owner.articles.update({ id, slug: 'rotation' });
  await owner.articles.publish({ id });
  await owner.articles.update({ id, content: 'An edit that is not published yet.' });
  await product.client().articles.get({ id });

  const comment = await owner.comments.create({ id, content: 'This worked for me.' });
  await owner.comments.create({ id, parent_id: comment.id, content: 'And for me.' });
  await owner.workflows.create({ id, kind: 'translation', due_at: new Date(Date.now() + 86_400_000).toISOString() });
  const draft = await owner.articles.create({ title: 'A private draft', content: 'Not for readers.' });
  await owner.pages.publish({ id: (await owner.pages.create({ title: 'About us', content: 'We make **tea**.' })).id });
  facts.article = { id, first_slug: slug, site: site.slug, attachment_id: attachment.id, draft_id: draft.id };
  await eventually(async () =>
    expect((await owner.webhookDeliveries.list({ id: facts.webhook.id })).items).toContainEqual(
      expect.objectContaining({ status: 'succeeded' }),
    ),
  );
}

/** As Telegram would deliver it. */
export const deliverUpdate = (product, { id, secret }, update) =>
  fetch(`${product.url}/api/v1/channels/hooks/${id}`, {
    method: 'POST',
    headers: { [SECRET_HEADER]: secret, 'content-type': 'application/json' },
    body: JSON.stringify(update),
  });

async function chat({ owner, telegram, product, facts }) {
  const agent = (await owner.agents.list({})).items.find(({ name }) => name === 'Lead');
  const { id } = await owner.bots.create({
    ...{ platform: 'telegram', name: 'Office bot', credentials: { token: '1:throwaway' }, api_base: telegram.url },
    ...{ polling: false, talks_to: { kind: 'agent', id: agent.id } },
  });
  const registered = await eventually(() =>
    JSON.parse(telegram.requests.find(({ url }) => /setWebhook/.test(url)).body),
  );
  facts.bot = { id, secret: registered.secret_token };

  const { code } = await owner.chatLinks.createCode({});
  const from = { from: { id: 7, is_bot: false, first_name: 'Owner' }, chat: { id: 7, type: 'private' } };
  const talk = [
    [`/link ${code}`, 'You are linked'],
    ['Good morning', 'Answer of Lead'],
  ];
  for (const [update_id, [text, answer]] of talk.entries()) {
    await deliverUpdate(product, facts.bot, { update_id, message: { ...from, text } });
    await eventually(() => expect(telegram.requests.map(({ body }) => body).join()).toContain(answer));
  }
}

export const extensions = [webhooks, articles, chat];
