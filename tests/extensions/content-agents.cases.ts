import { clientOf, createClient } from '#lib/client';
import { calling, completing, eventually, inFull, planning, ScriptedModel } from '#lib/testing';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { contentApi } from '../../services/content/src/api/index.js';

const PNG = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';
const TITLE = 'Rehearsing a restore';
const ALT = 'A drawer of labelled tapes.';
const STEPS = [
  ['research', 'Researcher'],
  ['outline', 'Lead'],
  ['draft', 'Writer'],
  ['edit', 'Editor'],
  ['image', 'Illustrator'],
  ['release', 'Lead'],
];

/** What each subtask calls, as its instructions say. It knows only what its prompt and its tools have told it. */
function callsOf({ subtask, task, results, tools }) {
  const id = /The article is (\S+)/.exec(task)?.[1];
  const write = (name, content) => ['write_file', { path: `restore/${name}.md`, content }];
  const read = (name) => ['read_file', { path: `restore/${name}.md` }];
  const cover = () => [
    ['generate_image', { prompt: ALT }],
    ['attach_to_article', { id, filename: 'cover.png', path: /media\S+/.exec(results[0])?.[0] }],
    ['update_article', { id, cover_image_url: /"url":"([^"]+)/.exec(results[1])?.[1], cover_image_alt: ALT }],
  ];
  return {
    research: [['search_articles', { q: 'backups' }], write('research', '- Untested backups fail.')],
    outline: [write('outline', '# Why')],
    draft: [write('draft', 'Restore one quokka file each month.')],
    edit: [
      read('draft'),
      ['create_article', { title: TITLE, content: results[0], is_public: true, tags: ['backups'] }],
    ],
    image: tools.includes('generate_image') ? cover() : [],
    release: ['submit_article', 'publish_article'].map((name) => [name, { id }]),
  }[subtask];
}

function script(ask) {
  if (ask.kind === 'plan')
    return planning(...STEPS.map((step, at) => [...step, ...STEPS.slice(0, at).map(([earlier]) => earlier)]));
  if (ask.kind !== 'subtask') return undefined;
  const [name, input] = callsOf(ask)[ask.round] ?? [];
  if (name && !ask.tools.includes(name)) throw new Error(`${ask.agent} was not offered ${name}.`);
  if (name) return calling(name, input);
  return completing(ask.subtask === 'edit' ? `The article is ${JSON.parse(ask.last).id}` : 'Done.');
}

export default function agentCases(visit) {
  let model;
  const painter = createServer((request, response) => {
    request.resume();
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ data: [{ b64_json: PNG }] }));
  });
  beforeAll(async () => {
    model = await ScriptedModel.start();
    await once(painter.listen(0, '127.0.0.1'), 'listening');
    await visit.withExtension('content');
  });
  afterEach(() => expect(model.faults).toEqual([]));
  afterAll(async () => {
    painter.close().closeAllConnections();
    await model.stop();
  });

  const contentOf = (token) => clientOf(contentApi, { baseUrl: visit.stack.url, token });
  const withContent = async (person) => {
    const { email, password } = person;
    const { access_token } = await createClient({ baseUrl: visit.stack.url }).auth.login({ email, password });
    return { ...person, content: contentOf(access_token) };
  };
  const provide = ({ api }, name, base_url, offered) =>
    api.providers.create({ name, type: 'openai-compatible', base_url, api_key: 'a-key', models: [offered] });

  async function newTeam(slug = 'content.articles') {
    const owner = await withContent(await visit.newOwner());
    const provider = await provide(owner, 'Scripted', model.endpoint(script).url, { id: 'small' });
    const choice = { slug, provider_id: provider.id, model: 'small' };
    return { owner, workforce: await eventually(() => owner.api.templates.use(choice)) };
  }

  async function receiptOfRun({ api }, { id, sample_objective }) {
    const started = await api.executions.start({ id, objective: sample_objective });
    const ended = await eventually(async () => {
      const execution = await api.executions.get({ id: started.id });
      expect(['queued', 'running']).not.toContain(execution.status);
      return execution;
    });
    expect(ended).toMatchObject({ status: 'completed' });
    return { ...(await api.executions.receipt({ id: started.id })), id: started.id };
  }

  /** An article that is fed to a workforce, and ways to wait for its feed and for that memory. */
  async function newFeed(by = async (owner) => owner) {
    const { owner, workforce } = await newTeam('example');
    const feeder = await by(owner);
    const { id } = await owner.content.articles.create({ title: 'Refunds', content: 'One.', status: 'published' });
    const feed = { id, workforce_id: workforce.id };
    expect(await feeder.content.articleFeeds.put(feed)).toMatchObject({ state: 'current', revision: 1 });
    const feeds = async () => (await owner.content.articleFeeds.list({ id })).items;
    return {
      ...{ owner, feeder, id, feed },
      revise: (content) => owner.content.articles.update({ id, content, status: 'published' }),
      shows: (...wanted) => eventually(async () => expect(await feeds()).toMatchObject(wanted)),
      holds: (...wanted) =>
        eventually(async () => {
          const { items } = await owner.api.memory.list({ id: workforce.id });
          expect(items.map(({ text }) => text)).toEqual(wanted.map((text) => `# Refunds\n\n${text}`));
        }),
    };
  }

  it('has the example team publish an article with its image, which anyone reads and finds, and a memory follows', async () => {
    const { owner, workforce } = await newTeam();
    await provide(owner, 'Painter', `http://127.0.0.1:${painter.address().port}/v1`, { id: 'brush', kind: 'image' });
    const receipt = await receiptOfRun(owner, workforce);
    expect([receipt.denials, receipt.tool_calls.filter(({ is_error }) => is_error)]).toEqual([[], []]);

    const { items } = await contentOf().articles.list({ q: 'quokka' });
    expect(items).toMatchObject([{ title: TITLE }]);
    const [{ id, url }] = items;
    expect(await owner.content.articles.get({ id })).toMatchObject({ execution_id: receipt.id });

    const stranger = await visit.browser.newContext();
    try {
      const page = await stranger.newPage();
      await page.goto(url);
      await page.getByText('Restore one quokka file each month.').first().waitFor();
      expect(await page.getByAltText(ALT).evaluate((image) => image.decode().then(() => image.naturalWidth))).toBe(1);
    } finally {
      await stranger.close();
    }

    await visit.enter(owner, `/kb/articles/${id}`);
    await visit.page.locator(`a[href="/executions/${receipt.id}"]`).first().waitFor();
    const card = visit.card('Workforce memory');
    await visit.button('Feed', card).click();
    await visit.button('Feed', visit.dialog()).click();
    await card.getByText('In memory', { exact: true }).waitFor();
    await visit.inspect('article-feeds');
    const documents = async () => (await owner.api.memory.documents({ id: workforce.id })).items;
    expect(await documents()).toMatchObject([{ name: TITLE, source: { path: `/kb/articles/${id}` } }]);
    await owner.content.articles.unpublish({ id });
    await card.getByText('Not in memory').waitFor();
    expect(await documents()).toEqual([]);
  });

  it('leaves the article in review, with a denial on the receipt, for a starter who may not publish', async () => {
    const { owner, workforce } = await newTeam();
    const member = await withContent(await visit.newMember(owner));
    await eventually(() => member.content.articles.list({}));
    const receipt = await receiptOfRun(member, workforce);
    expect(receipt.denials).toMatchObject([
      { action: 'publish_article', reason: expect.stringContaining('article:publish') },
    ]);
    expect((await owner.content.articles.list({})).items).toMatchObject([
      { status: 'review', url: null, cover_image_url: null, created_by: member.user.id, execution_id: receipt.id },
    ]);
  });

  inFull('keeps a memory at the published revision, through every turn of an article', async () => {
    const { owner, id, feed, revise, shows, holds } = await newFeed();
    const { articles, articleFeeds } = owner.content;
    await articles.update({ id, content: 'Not published.' });
    await articleFeeds.put(feed);
    await holds('One.');
    for (const text of ['Two.', 'Three.', 'Four.']) await revise(text);
    await holds('Four.');
    await shows({ state: 'current', revision: 5 });

    await articles.archive({ id });
    await holds();
    await shows({ state: 'absent', revision: null });
    await expect(articleFeeds.put(feed)).rejects.toMatchObject({ status: 409 });
    await articles.restore({ id });
    await articles.publish({ id });
    await holds('Four.');

    await articleFeeds.remove(feed);
    await Promise.all([holds(), shows()]);
    await expect(articleFeeds.remove(feed)).rejects.toMatchObject({ status: 404 });
    await articleFeeds.put(feed);
    await holds('Four.');
    await articles.remove({ id });
    await holds();
  });

  inFull('refuses a revision once its feeder may not act, until another takes the feed over', async () => {
    const byToken = async (owner) => {
      const made = await owner.api.tokens.create({ name: 'Feeds', scopes: ['article:read', 'workforce:update'] });
      return { tokenId: made.id, content: contentOf(made.token) };
    };
    const { owner, feeder, feed, revise, shows, holds } = await newFeed(byToken);
    const member = await withContent(await visit.newMember(owner));
    for (const act of ['put', 'remove'])
      await expect(member.content.articleFeeds[act](feed)).rejects.toMatchObject({ status: 403 });

    await owner.api.tokens.revoke({ id: feeder.tokenId });
    await revise('Two.');
    await shows({ state: 'refused', error: expect.stringContaining('can no longer act') });
    await holds();
    expect(await owner.content.articleFeeds.put(feed)).toMatchObject({ state: 'current', error: null });
    await holds('Two.');
    await owner.api.workforces.remove({ id: feed.workforce_id });
    await shows();
  });

  inFull('brings memories up to date after the orchestrator was down and the extension was killed', async () => {
    const [revised, ended, deleted] = [await newFeed(), await newFeed(), await newFeed()];
    await visit.page.goto('/favicon.svg');
    await visit.stack.stopService('orchestrator');
    try {
      await revised.revise('Two.');
      await ended.owner.content.articleFeeds.remove(ended.feed);
      await deleted.owner.content.articles.remove({ id: deleted.id });
      await revised.shows({ state: 'pending', revision: 1, error: expect.stringContaining('unavailable') });
      await ended.shows({ state: 'ending' });
      await visit.stack.killService('content', 'SIGKILL');
    } finally {
      await visit.stack.startService('orchestrator');
    }
    await visit.stack.startService('content');
    await Promise.all([revised.holds('Two.'), ended.holds(), deleted.holds(), ended.shows()]);
  });
}
