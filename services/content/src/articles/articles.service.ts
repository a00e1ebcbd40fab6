import { wholeAccount } from '#lib/authz';
import { type Input, invalid } from '#lib/contracts';
import { Database, given } from '#lib/database';
import type { Call } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { articles } from '../api/articles.js';
import { Category } from '../categories/category.entity.js';
import { Markdown } from '../markdown/markdown.js';
import { Once, type Writer } from '../once.js';
import { SearchIndex } from '../search/search-index.js';
import { Sites } from '../sites/sites.js';
import { ArticleSlugs } from '../slugs/article-slugs.js';
import { chosenSlug } from '../slugs/slug.js';
import { Article } from './article.entity.js';
import { Lifecycle, type Release, type Writing } from './lifecycle.js';
import type { Revision } from './revision.entity.js';
import { Revisions } from './revisions.js';
import { requireRevision, requireUnarchived, type Step, stepTo } from './transitions.js';

type Change = Input<typeof articles.update>;
type Authorship = Pick<Revision, 'article_id' | 'number' | 'created_by' | 'created_at' | 'execution_id' | 'agent'>;
type Text = Omit<Revision, keyof Authorship>;

const BLANK: Text = {
  ...{ title: '', slug: '', content: '', html: '', text: '', lead: '', word_count: 0, reading_time: 1 },
  ...{ is_public: false, category_id: null, tags: [], custom_excerpt: null },
  ...{ seo_title: null, seo_description: null, canonical_url: null, noindex: false },
  ...{ cover_image_url: null, cover_image_alt: null },
};

const NEVER_PUBLISHED = {
  ...{ published_revision: null, published_category_id: null, published_tags: [] },
  ...{ published_at: null, republished_at: null, submitted_at: null, view_count: 0 },
};

const textOf = (fields: object): Partial<Text> =>
  Object.fromEntries(Object.entries(given(fields)).filter(([name]) => Object.hasOwn(BLANK, name)));

const headOf = ({ title, slug, is_public, category_id, tags }: Text) => ({ title, slug, is_public, category_id, tags });

const authorship = ({ principal, agent }: Writer, { id, revision, updated_at }: Article): Authorship => ({
  article_id: id,
  number: revision,
  created_by: principal.user_id,
  created_at: updated_at,
  execution_id: agent?.execution_id ?? null,
  agent: agent?.name ?? null,
});

/** Every change of an article. */
@Injectable()
export class ArticlesService {
  constructor(
    private readonly database: Database,
    private readonly once: Once,
    private readonly markdown: Markdown,
    private readonly sites: Sites,
    private readonly slugs: ArticleSlugs,
    private readonly revisions: Revisions,
    private readonly lifecycle: Lifecycle,
    private readonly index: SearchIndex,
  ) {}

  async create(call: Call<typeof articles.create>): Promise<Article> {
    const { scope, input, agent } = call;
    const writing = { ...call, site: await this.sites.of(scope.account_id) };
    const fields = await this.rendered(call, input);
    return this.once.change(Article, call, async () => {
      await this.holdCategory(call, fields.category_id);
      const text = {
        ...BLANK,
        ...fields,
        slug: fields.slug ?? (await this.slugs.freeFor(scope.account_id, input.title)),
      };
      const draft = await this.database.scoped(Article, scope).insert({
        ...headOf(text),
        ...NEVER_PUBLISHED,
        status: 'draft',
        revision: 1,
        execution_id: agent?.execution_id ?? null,
      });
      await this.slugs.reserve(draft);
      await this.revisions.add(draft, { ...text, ...authorship(call, draft) });
      const step = stepTo(input.status, draft);
      const article = step ? await this.lifecycle.take(step, writing, draft) : draft;
      await this.index.keep(article);
      return article;
    });
  }

  async update(writer: Writer, input: Change): Promise<Article> {
    const { is_public, ...fields } = await this.rendered(writer, input);
    return this.change(writer, input.id, async (writing, found) => {
      requireRevision('article', found, input.expected_revision);
      let article = found;
      const step = stepTo(input.status, article);
      // These come first, since they are what lets the rest of the change be made.
      const isFirst = step === 'restore' || step === 'unpublish';
      if (isFirst) article = await this.lifecycle.take(step, writing, article);

      const { published_revision } = article;
      article = await this.revise(writer, article, published_revision ? fields : textOf({ ...fields, is_public }));
      if (step === 'publish') return this.lifecycle.take(step, writing, article, { is_public });
      if (published_revision && is_public !== undefined && is_public !== article.is_public)
        article = await this.lifecycle.take('publish', writing, article, { revision: published_revision, is_public });
      return step && !isFirst ? this.lifecycle.take(step, writing, article) : article;
    });
  }

  /** Makes a transition, with the permission whose scope the writer has. Call it outside any transaction. */
  take(step: Step, writer: Writer, id: string, release?: Release): Promise<Article> {
    return this.change(writer, id, (writing, article) => this.lifecycle.take(step, writing, article, release));
  }

  restoreRevision(writer: Writer, input: Input<typeof articles.restoreRevision>): Promise<Article> {
    return this.change(writer, input.id, async (_, article) => {
      requireRevision('article', article, input.expected_revision);
      const earlier = await this.revisions.get(article.id, input.number);
      return this.revise(writer, article, textOf({ ...earlier, is_public: undefined }));
    });
  }

  async remove(writer: Writer, id: string): Promise<void> {
    await this.change(writer, id, async (writing, article) => {
      await this.lifecycle.remove(writing, article);
      return article;
    });
  }

  /** A save that changes nothing makes no revision. */
  private async revise(writer: Writer, before: Article, fields: Partial<Text>): Promise<Article> {
    const latest = { ...(await this.revisions.get(before.id, before.revision)), is_public: before.is_public };
    const text = { ...latest, ...fields };
    if (isDeepStrictEqual(text, latest)) return before;
    requireUnarchived(before);
    if (text.category_id !== latest.category_id) await this.holdCategory(writer, text.category_id);
    const article = await this.database.scoped(Article, writer.scope).update(before.id, {
      ...headOf(text),
      revision: before.revision + 1,
      execution_id: writer.agent?.execution_id,
    });
    if (article.slug !== before.slug) await this.slugs.reserve(article);
    await this.revisions.add(article, { ...text, ...authorship(writer, article) });
    return article;
  }

  private async rendered({ scope }: Writer, input: Omit<Change, 'id'>): Promise<Partial<Text>> {
    const { content, slug, tags, excerpt } = input;
    return textOf({
      ...input,
      slug: slug && chosenSlug(slug),
      tags: tags && [...new Set(tags)],
      custom_excerpt: excerpt,
      ...(content !== undefined && (await this.markdown.render(scope.account_id, content))),
    });
  }

  private async holdCategory({ scope }: Writer, id?: string | null): Promise<void> {
    const categories = this.database.scoped(Category, wholeAccount(scope.account_id));
    if (id && !(await categories.findOne({ id }, { lock: 'share' })))
      throw invalid('category_id', 'must be a category of this account');
  }

  private async change(writer: Writer, id: string, work: (writing: Writing, article: Article) => Promise<Article>) {
    const writing = { ...writer, site: await this.sites.of(writer.scope.account_id) };
    return this.once.change(Article, writer, async () => {
      const before = await this.database.scoped(Article, writer.scope).get(id, { lock: true });
      const article = await work(writing, before);
      if (article !== before) await this.index.keep(article);
      return article;
    });
  }
}
