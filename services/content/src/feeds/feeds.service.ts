import { allows, type Principal } from '#lib/authz';
import { conflict, forbidden, notFound } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Rpc } from '#lib/messaging';
import { OrchestratorService } from '#lib/protocol';
import { Changes, scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { articleFeeds, type Feed, MAX_FEEDS } from '../api/feeds.js';
import { ArticleAccess } from '../articles/article-access.js';
import type { Article } from '../articles/article.entity.js';
import { Publications } from '../articles/publications.js';
import { FeedQueue } from './feed-queue.js';
import { Feeder } from './feeder.js';

const UPDATE = 'workforce:update';

type Stored = Omit<Feed, 'created_at' | 'updated_at'> & { created_at: Date; updated_at: Date };

/** Which articles go to which workforces' memories. The Feeder takes them there. */
@Injectable()
export class FeedsService {
  constructor(
    private readonly database: Database,
    private readonly access: ArticleAccess,
    private readonly queue: FeedQueue,
    private readonly feeder: Feeder,
    private readonly rpc: Rpc,
    private readonly changes: Changes,
    publications: Publications,
  ) {
    publications.listen(async ({ article }) => {
      if ((await queue.renew({ articleId: article.id })) === 0) return;
      changes.tell(article.account_id, articleFeeds.list);
      await database.afterCommit(() => feeder.hurry());
    });
  }

  async list(principal: Principal, id: string): Promise<Stored[]> {
    return this.of(await this.articleFor(principal, id));
  }

  async put(principal: Principal, id: string, workforceId: string): Promise<Stored> {
    const article = await this.articleFor(principal, id);
    await this.requireUpdate(principal, workforceId);
    const { account_id, user_id, credential_kind, credential_id } = principal;
    const feedId = await this.database.transaction(async () => {
      // A publication holds this lock too, so none can miss the new feed.
      const now = await this.database.row<Pick<Article, 'status'>>(sql`
        SELECT status FROM articles WHERE id = ${article.id} FOR NO KEY UPDATE`);
      if (!now) throw notFound('article');
      if (now.status !== 'published') throw conflict('Only a published article can be fed to a memory.');
      if ((await this.of(article)).filter(({ workforce_id }) => workforce_id !== workforceId).length >= MAX_FEEDS)
        throw conflict(`An article can be fed to at most ${MAX_FEEDS} workforces.`);
      const [{ id: feedId = '' } = {}] = await this.database.rows<{ id: string }>(sql`
        INSERT INTO feeds (id, account_id, article_id, workforce_id, created_by, credential_kind, credential_id)
        VALUES (${newId()}, ${account_id}, ${article.id}, ${workforceId}, ${user_id}, ${credential_kind}, ${credential_id})
        ON CONFLICT (article_id, workforce_id) DO UPDATE SET is_ending = false, created_by = excluded.created_by,
          credential_kind = excluded.credential_kind, credential_id = excluded.credential_id
        RETURNING id`);
      await this.queue.renew({ feedId });
      return feedId;
    });
    await this.feeder.deliverNext(feedId);
    const feed = (await this.of(article)).find(({ workforce_id }) => workforce_id === workforceId);
    if (!feed) throw notFound('workforce');
    return feed;
  }

  async remove(principal: Principal, id: string, workforceId: string): Promise<void> {
    const article = await this.articleFor(principal, id);
    // They could take it out of every memory by unpublishing it.
    if (!allows(principal, 'article:publish', article)) await this.requireUpdate(principal, workforceId);
    const feedId = await this.database.transaction(async () => {
      const feed = await this.database.row<{ id: string }>(sql`
        UPDATE feeds SET is_ending = true
        WHERE article_id = ${article.id} AND workforce_id = ${workforceId} AND NOT is_ending RETURNING id`);
      if (!feed) throw notFound('feed');
      await this.queue.renew({ feedId: feed.id });
      return feed.id;
    });
    await this.feeder.deliverNext(feedId);
  }

  /** Its memory has gone with it. */
  async forgetWorkforce(accountId: string, workforceId: string): Promise<void> {
    const statement = sql`DELETE FROM feeds WHERE account_id = ${accountId} AND workforce_id = ${workforceId}`;
    if (await this.database.execute(statement)) this.changes.tell(accountId, articleFeeds.list);
  }

  /** To read another account's public article is not to reach its feeds. */
  private async articleFor(principal: Principal, id: string): Promise<Article> {
    const { article, sight } = await this.access.get(principal, id);
    if (sight === 'public') throw notFound('article');
    return article;
  }

  private async requireUpdate(principal: Principal, id: string): Promise<void> {
    const { account_id: accountId } = scopeFor(principal, UPDATE);
    const { found, attributes } = await this.rpc.call(OrchestratorService.method.findWorkforce, { accountId, id });
    if (found && allows(principal, UPDATE, attributes)) return;
    throw found && allows(principal, 'workforce:read', attributes)
      ? forbidden(`${UPDATE}:${id}`)
      : notFound('workforce');
  }

  private of({ id }: Article): Promise<Stored[]> {
    return this.database.rows(sql`
      SELECT workforce_id, revision, document_id, error, created_by, created_at, updated_at,
        CASE WHEN is_ending THEN 'ending' WHEN run_at IS NOT NULL THEN 'pending' WHEN error IS NOT NULL THEN 'refused'
          WHEN document_id IS NULL THEN 'absent' ELSE 'current' END AS state
      FROM feeds WHERE article_id = ${id} ORDER BY id`);
  }
}
