import { type Principal, wholeAccount } from '#lib/authz';
import { conflict, type Input, notFound, type Page } from '#lib/contracts';
import { Database, holding } from '#lib/database';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { comments, Verdict } from '../api/comments.js';
import { seenBy } from '../articles/article-lists.js';
import { Article } from '../articles/article.entity.js';
import { type Audience, selectFor } from '../articles/audience.js';
import { Presenter } from '../articles/presenter.js';
import { CommentEvents } from './comment-events.js';
import { Comment } from './comment.entity.js';
import { type Shown, shown } from './rules.js';

const asReader = (principal: Principal): Audience => ({ principal, scope: scopeFor(principal, 'article:read') });

/** A moderator reaches the comments of the articles that they can read. */
@Injectable()
export class Moderation {
  constructor(
    private readonly database: Database,
    private readonly presenter: Presenter,
    private readonly events: CommentEvents,
  ) {}

  async queue(
    principal: Principal,
    input: Input<typeof comments.queue>,
  ): Promise<Page<Shown & { article_title: string }>> {
    const { status, q, page, per_page } = input;
    const query = this.reachedBy(principal).andWhere('comment.status = :status', { status });
    if (q) query.andWhere('(comment.content ILIKE :q OR comment.author_name ILIKE :q)', { q: holding(q) });
    query.orderBy('comment.id', status === 'pending' ? 'ASC' : 'DESC');
    const [rows, total] = await query
      .offset((page - 1) * per_page)
      .limit(per_page)
      .getManyAndCount();

    const articles = await this.database.unscoped(Article).findBy({ id: In(rows.map((row) => row.article_id)) });
    const summaries = await this.presenter.summaries(articles.map((article) => seenBy(asReader(principal), article)));
    const titles = new Map(summaries.map(({ id, title }) => [id, title]));
    const items = rows.map((row) => ({ ...shown(row, principal), article_title: titles.get(row.article_id) ?? '' }));
    return { items, total };
  }

  /** All or none. Gives those whose status it changed. */
  judge(principal: Principal, ids: string[], status: Verdict, unchangedSince?: string): Promise<Comment[]> {
    return this.database.transaction(async () => {
      const found = await this.reachedBy(principal)
        .andWhere("comment.id = ANY (:ids) AND comment.status <> 'removed'", { ids })
        .orderBy('comment.id')
        .setLock('for_no_key_update')
        .getMany();
      if (found.length < new Set(ids).size) throw notFound('comment');
      if (unchangedSince && found.some(({ edited_at }) => edited_at && edited_at > new Date(unchangedSince)))
        throw conflict('A comment was edited after you read it. Read it again first.');
      const changed = [];
      for (const { id } of found.filter((comment) => comment.status !== status)) {
        const comment = await this.database.scoped(Comment, wholeAccount(principal.account_id)).update(id, { status });
        await this.events.tell('comment.moderated', comment);
        changed.push(comment);
      }
      return changed;
    });
  }

  private reachedBy(principal: Principal) {
    const { query, seesDrafts } = selectFor(this.database, asReader(principal));
    query
      .select('1')
      .andWhere(`article.id = "comment".article_id AND ("comment".audience <> 'drafts' OR ${seesDrafts})`);
    return this.database
      .unscoped(Comment)
      .createQueryBuilder('comment')
      .where(`comment.account_id = :account AND EXISTS (${query.getQuery()})`, query.getParameters());
  }
}
