import { allows, type Principal, wholeAccount } from '#lib/authz';
import { conflict, invalid, notFound, rateLimited, RetinueError } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { type Call, Idempotency } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { COMMENT_LIMITS, type comments } from '../api/comments.js';
import { ArticleAccess, type Seen } from '../articles/article-access.js';
import { requireUnarchived } from '../articles/transitions.js';
import { People } from '../people/people.js';
import { CommentEvents } from './comment-events.js';
import { Comment } from './comment.entity.js';
import { CommentsSettings } from './comments.settings.js';
import { audienceOf, audiencesFor, moderates } from './rules.js';

/** What readers do with comments. */
@Injectable()
export class CommentsService {
  constructor(
    private readonly database: Database,
    private readonly access: ArticleAccess,
    private readonly people: People,
    private readonly events: CommentEvents,
    private readonly idempotency: Idempotency,
    private readonly settings: CommentsSettings,
  ) {}

  async create(call: Call<typeof comments.create>): Promise<Comment> {
    const { principal, input } = call;
    const seen = await this.access.get(principal, input.id);
    const { article, sight } = seen;
    requireUnarchived(article);
    const { name } = (await this.people.one(principal.account_id, principal.user_id)) ?? {};
    const rows = this.database.scoped(Comment, wholeAccount(article.account_id, principal.user_id));
    const { id } = await this.idempotency.once(call, async () => {
      await this.spend(principal);
      await this.requireRoom(article.id, principal);
      const parent = input.parent_id ? await this.parent(seen, input.parent_id) : undefined;
      const comment = await rows.insert({
        article_id: article.id,
        ancestors: parent ? [...parent.ancestors, parent.id] : [],
        status: moderates(principal, sight) ? 'approved' : 'pending',
        audience: audienceOf(article, parent),
        // Some people's name is their address, which must not become public.
        author_name: name && !name.includes('@') ? name : null,
        is_outside: principal.account_id !== article.account_id,
        content: input.content.trim(),
        edited_at: null,
      });
      await this.events.tell('comment.created', comment);
      return { id: comment.id };
    });
    return rows.get(id);
  }

  async update(principal: Principal, id: string, content: string): Promise<Comment> {
    const { account_id, created_by, article_id } = await this.reached(principal, 'comment:update', id);
    if (created_by !== principal.user_id) throw new RetinueError('FORBIDDEN', 'Only its author can edit a comment.');
    const { article, sight } = await this.access.get(principal, article_id);
    requireUnarchived(article);
    return this.database.transaction(async () => {
      const rows = this.database.scoped(Comment, wholeAccount(account_id));
      const before = await rows.get(id, { lock: true });
      if (before.status === 'removed') throw notFound('comment');
      if (before.status === 'spam') throw conflict('A comment that was marked as spam cannot be edited.');
      if (before.content === content.trim()) return before;
      await this.spend(principal);
      const status = before.status === 'approved' && moderates(principal, sight) ? 'approved' : 'pending';
      if (before.status === 'rejected') await this.requireRoom(article_id, principal);
      const comment = await rows.update(id, { content: content.trim(), status, edited_at: new Date() });
      await this.events.tell('comment.edited', comment);
      return comment;
    });
  }

  async remove(principal: Principal, id: string): Promise<void> {
    const comment = await this.reached(principal, 'comment:delete', id);
    await this.database.transaction(async () => {
      const changed = await this.database.execute(sql`
        UPDATE comments SET status = 'removed', content = '', author_name = NULL, created_by = NULL, updated_at = now()
        WHERE id = ${id} AND status <> 'removed'`);
      if (!changed) throw notFound('comment');
      await this.events.tell('comment.removed', Object.assign(comment, { status: 'removed' }));
    });
  }

  /** One's own comment wherever it is, or one that one can see on an article of one's account. */
  private async reached(principal: Principal, permission: string, id: string): Promise<Comment> {
    const comment = await this.database.unscoped(Comment).findOneBy({ id });
    if (!comment || comment.status === 'removed' || !allows(principal, permission, comment)) throw notFound('comment');
    if (comment.created_by === principal.user_id) return comment;
    const { sight = 'public' } = (await this.access.find(principal, comment.article_id)) ?? {};
    const isVisible = comment.status === 'approved' || moderates(principal, sight);
    if (sight === 'public' || !isVisible || !audiencesFor(sight).includes(comment.audience)) throw notFound('comment');
    return comment;
  }

  private async parent({ article, sight }: Seen, id: string): Promise<Comment> {
    const parent = await this.database.unscoped(Comment).findOneBy({ id, article_id: article.id, status: 'approved' });
    if (!parent || !audiencesFor(sight).includes(parent.audience))
      throw invalid('parent_id', 'must be an approved comment on this article');
    if (parent.ancestors.length + 1 >= COMMENT_LIMITS.levels)
      throw invalid('parent_id', `is at the last of a thread's ${COMMENT_LIMITS.levels} levels; answer its parent`);
    return parent;
  }

  private async requireRoom(articleId: string, { user_id }: Principal): Promise<void> {
    const { perArticle, pendingPerAuthor } = COMMENT_LIMITS;
    await this.database.lock(`comments:${articleId}`);
    const counted = await this.database.row<{ standing: number; waiting: number }>(sql`
      SELECT count(*) AS standing, count(*) FILTER (WHERE status = 'pending' AND created_by = ${user_id}) AS waiting
      FROM comments WHERE article_id = ${articleId} AND status IN ('pending', 'approved')`);
    const { standing = 0, waiting = 0 } = counted ?? {};
    if (standing >= perArticle) throw conflict(`An article can have ${perArticle} comments, and this one has.`);
    if (waiting >= pendingPerAuthor)
      throw conflict(`You have ${pendingPerAuthor} comments on this article that wait for a moderator.`);
  }

  /** In the transaction, so that a write which is refused costs nothing. */
  private async spend({ user_id }: Principal): Promise<void> {
    const limit = this.settings.RETINUE_CONTENT_COMMENT_RATE;
    const window = await this.database.row<{ spent: number; seconds: number }>(sql`
      INSERT INTO comment_allowances AS old (user_id, spent, ends_at) VALUES (${user_id}, 1, now() + interval '10 minutes')
      ON CONFLICT (user_id) DO UPDATE SET
        spent = CASE WHEN old.ends_at <= now() THEN 1 ELSE old.spent + 1 END,
        ends_at = CASE WHEN old.ends_at <= now() THEN excluded.ends_at ELSE old.ends_at END
      RETURNING spent, extract(epoch FROM ends_at - now())::float8 AS seconds`);
    if (window && window.spent > limit)
      throw rateLimited(`You can write or edit ${limit} comments in ten minutes.`, window.seconds);
  }
}
