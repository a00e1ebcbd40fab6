import { allows, type Principal } from '#lib/authz';
import { type Database, sql } from '#lib/database';
import type { Article } from '../articles/article.entity.js';

/** An unfinished workflow shows its assignee the drafts. It does not stand in for `article:read`, nor lift a deny. */
export async function isAssigned(
  database: Database,
  principal: Principal | undefined,
  article: Article,
): Promise<boolean> {
  if (principal?.account_id !== article.account_id || !allows(principal, 'article:read', article)) return false;
  const found = await database.rows(sql`
    SELECT 1 FROM workflows
    WHERE article_id = ${article.id} AND assignee_id = ${principal.user_id} AND finished_at IS NULL LIMIT 1`);
  return found.length > 0;
}
