import { allows, type Principal, wholeAccount } from '#lib/authz';
import { conflict, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In, Not } from 'typeorm';
import type { z } from 'zod';
import { attachments, attachmentUrl, type AttachmentView } from '../api/attachments.js';
import { ArticleAccess, type Seen } from '../articles/article-access.js';
import { Article } from '../articles/article.entity.js';
import { type Publication, Publications } from '../articles/publications.js';
import { requireRight } from '../articles/visibility.js';
import { Attachment } from './attachment.entity.js';
import { NEUTRAL_TYPE } from './media-type.js';

export type Described = z.input<typeof AttachmentView>;

export function described(attachment: Attachment): Described {
  const { id, filename, media_type, state } = attachment;
  const url = attachmentUrl(id);
  const link = `[${filename.replace(/[\\[\]<>*_`~&|]/g, '\\$&')}](${url})`;
  const markdown = media_type === NEUTRAL_TYPE ? link : `!${link}`;
  return Object.assign({ url, markdown, is_published: state === 'published' }, attachment);
}

const statesFor = (sight: Seen['sight']): Attachment['state'][] =>
  sight === 'drafts' ? ['draft', 'published'] : ['published'];

/** A file is read by whoever may read its article, once a publisher has let it out. */
@Injectable()
export class AttachmentsService {
  constructor(
    private readonly database: Database,
    private readonly access: ArticleAccess,
    private readonly changes: Changes,
    publications: Publications,
  ) {
    publications.listen((publication) => this.follow(publication));
  }

  /** Oldest first. */
  of(article: Pick<Article, 'id' | 'account_id'>, sight: Seen['sight']): Promise<Attachment[]> {
    const rows = this.database.scoped(Attachment, wholeAccount(article.account_id));
    return rows.find({ article_id: article.id, state: In(statesFor(sight)) });
  }

  async get(principal: Principal | undefined, id: string): Promise<Attachment> {
    const attachment = await this.database.unscoped(Attachment).findOneBy({ id });
    const seen = attachment && (await this.access.find(principal, attachment.article_id));
    if (!seen || !statesFor(seen.sight).includes(attachment.state)) throw notFound('attachment');
    return attachment;
  }

  publish(principal: Principal, id: string): Promise<Attachment> {
    return this.change(principal, 'article:publish', id, ({ state }, article) => {
      if (article.status !== 'published') throw conflict('The article is not published. Its files go out with it.');
      if (state === 'published') throw conflict('The attachment is already published.');
      return this.rowsOf(principal).update(id, { state: 'published' });
    });
  }

  remove(principal: Principal, id: string): Promise<void> {
    return this.change(principal, 'article:update', id, ({ state }, article) => {
      if (state === 'published') requireRight(principal, 'article:publish', article);
      return this.rowsOf(principal).remove(id);
    });
  }

  private rowsOf({ account_id }: Principal) {
    return this.database.scoped(Attachment, wholeAccount(account_id));
  }

  /** Under the article's lock, which publishing takes too. */
  private change<Result>(
    principal: Principal,
    permission: string,
    id: string,
    work: (attachment: Attachment, article: Article) => Promise<Result>,
  ): Promise<Result> {
    return this.database.transaction(async () => {
      const stored = () => this.rowsOf(principal).getBy({ id, state: Not('arriving' as const) });
      const articles = this.database.scoped(Article, wholeAccount(principal.account_id));
      const article = await articles.get((await stored()).article_id, { lock: true });
      if (!allows(principal, permission, article)) throw notFound('attachment');
      return work(await stored(), article);
    });
  }

  /**
   * A text goes out with the files that were there when it did. An earlier revision takes only those that were there
   * when it was saved, and a change of `is_public` alone takes none.
   */
  private async follow({ change, article, revision }: Publication): Promise<void> {
    const until = revision.number === article.revision ? article.republished_at : revision.created_at;
    const changed = await this.database.execute(
      change === 'withdrawn'
        ? sql`UPDATE attachments SET state = 'draft' WHERE article_id = ${article.id} AND state = 'published'`
        : sql`
          UPDATE attachments SET state = 'published'
          WHERE article_id = ${article.id} AND state = 'draft' AND updated_at <= ${until}`,
    );
    if (changed > 0) this.changes.tell(article.account_id, attachments.list);
  }
}
