import type { HttpAnswer } from '#lib/contracts';
import { type Call, Handles, type HttpRequest } from '#lib/service';
import { Controller } from '@nestjs/common';
import { tag } from '../api/fields.js';
import { reader } from '../api/reader.js';
import type { Criteria } from '../articles/article-lists.js';
import { PublicReading } from '../articles/public-reading.js';
import { AttachmentsService, described } from '../attachments/attachments.service.js';
import { Threads } from '../comments/threads.js';
import { normalSlug } from '../slugs/slug.js';
import { answer, missing, movedTo, numberIn, queryOf } from './answers.js';
import { type Frame, MAX_QUERY_CHARACTERS, missingPage, pathOf, STYLESHEET_VERSION } from './frame.js';
import { Frames } from './frames.js';
import { ARTICLES_PER_PAGE, type Listing, listPage } from './list.page.js';
import { STYLESHEET } from './stylesheet.js';
import { articlePage, COMMENTS_PER_PAGE, standalonePage } from './text.page.js';

const CRAWLER = /bot\b|crawl|spider|slurp|externalhit/i;

/** A page, a redirect, or nothing for a 404. */
type Writer = (frame: Frame, page: number) => Promise<string | HttpAnswer | undefined>;

function searchIn(http: HttpRequest): string {
  const typed = (queryOf(http).get('q') ?? '').replace(/\p{Cc}/gu, ' ').trim();
  return Array.from(typed).slice(0, MAX_QUERY_CHARACTERS).join('');
}

@Controller()
export class ReaderHandlers {
  constructor(
    private readonly frames: Frames,
    private readonly reading: PublicReading,
    private readonly attachments: AttachmentsService,
    private readonly threads: Threads,
  ) {}

  @Handles(reader.home)
  home(call: Call<typeof reader.home>) {
    return this.serve(call, async (frame, page) => {
      const { site } = frame;
      const q = searchIn(call.http);
      const about = q ? { kind: 'Search' as const, title: q, q } : { title: site.name, description: site.description };
      const categories = await this.reading.categories(site);
      return this.listed(frame, { ...about, path: pathOf(site), page, categories }, { q });
    });
  }

  @Handles(reader.category)
  category(call: Call<typeof reader.category>) {
    return this.serve(call, async (frame, page) => {
      const categories = await this.reading.categories(frame.site);
      const current = categories.find(({ slug }) => slug === normalSlug(call.input.slug));
      if (!current) return undefined;
      const { id, name: title, description, slug } = current;
      const path = pathOf(frame.site, 'categories', slug);
      return this.listed(
        frame,
        { kind: 'Category', title, description, path, page, categories, current },
        { category_id: id },
      );
    });
  }

  @Handles(reader.tag)
  tag(call: Call<typeof reader.tag>) {
    return this.serve(call, async (frame, page) => {
      const title = tag.safeParse(call.input.slug).data;
      if (!title) return undefined;
      const categories = await this.reading.categories(frame.site);
      const path = pathOf(frame.site, 'tags', title);
      return this.listed(frame, { kind: 'Tag', title, path, page, categories }, { tag: title });
    });
  }

  @Handles(reader.article)
  article(call: Call<typeof reader.article>) {
    const { input, http, ip, userAgent } = call;
    const isPerson = http.method === 'GET' && !CRAWLER.test(userAgent ?? '');
    return this.serve(call, async (frame, page) => {
      const { site } = frame;
      const article = await this.reading.article(site, input.slug, isPerson ? { ip, userAgent } : undefined);
      if (!article) return undefined;
      if (article.slug !== input.slug) return movedTo(pathOf(site, 'articles', article.slug));
      const [files, comments] = await Promise.all([
        this.attachments.of({ id: article.id, account_id: site.account_id }, 'public'),
        this.threads.page(article.id, 'public', { page, per_page: COMMENTS_PER_PAGE }),
      ]);
      if (page > 1 && comments.items.length === 0) return undefined;
      return articlePage(frame, { article, attachments: files.map(described), comments, page });
    });
  }

  @Handles(reader.page)
  page(call: Call<typeof reader.page>) {
    return this.serve(call, async (frame) => {
      const page = await this.reading.page(frame.site, call.input.slug);
      if (!page) return undefined;
      return page.slug === call.input.slug
        ? standalonePage(frame, page)
        : movedTo(pathOf(frame.site, 'pages', page.slug));
    });
  }

  @Handles(reader.missing)
  async missing({ input }: Call<typeof reader.missing>) {
    return missing('text/html', missingPage(await this.frames.of(input.site)));
  }

  @Handles(reader.nowhere)
  nowhere() {
    return missing('text/html', missingPage());
  }

  @Handles(reader.stylesheet)
  stylesheet({ http }: Call<typeof reader.stylesheet>) {
    // During an upgrade, a replica can be asked for another's version.
    const isNamed = queryOf(http).get('v') === STYLESHEET_VERSION;
    return answer(http, 'text/css', STYLESHEET, isNamed ? 'public, max-age=31536000, immutable' : undefined);
  }

  private async serve(
    { input, http }: { input: { site: string }; http: HttpRequest },
    write: Writer,
  ): Promise<HttpAnswer> {
    const frame = await this.frames.of(input.site);
    const page = numberIn(queryOf(http), 'page');
    const written = frame && page ? await write(frame, page) : undefined;
    if (written === undefined) return missing('text/html', missingPage(frame));
    return typeof written === 'string' ? answer(http, 'text/html', written) : written;
  }

  private async listed(
    frame: Frame,
    listing: Omit<Listing, 'found'>,
    criteria: Partial<Criteria>,
  ): Promise<string | undefined> {
    const { page, kind } = listing;
    const found = await this.reading.articles(frame.site, { ...criteria, page, per_page: ARTICLES_PER_PAGE });
    // A tag that nothing has would otherwise put any words on the site, under an address of its own.
    if (found.items.length === 0 && (page > 1 || kind === 'Tag')) return undefined;
    return listPage(frame, { ...listing, found });
  }
}
