import { allows, type Principal, reachFor, wholeAccount } from '#lib/authz';
import type { Input, Page } from '#lib/contracts';
import { Database, given, type PageRequest } from '#lib/database';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { z } from 'zod';
import type { workflows, WorkflowView } from '../api/workflows.js';
import type { Seen } from '../articles/article-access.js';
import { Article } from '../articles/article.entity.js';
import { selectFor } from '../articles/audience.js';
import { Presenter, type Summary } from '../articles/presenter.js';
import { sightOf } from '../articles/visibility.js';
import { People } from '../people/people.js';
import { Workflow } from './workflow.entity.js';

type Viewed = z.input<typeof WorkflowView>;

/** Of the finished workflows of an article in the queue. */
const MOST_VERDICTS = 5;

@Injectable()
export class WorkflowLists {
  constructor(
    private readonly database: Database,
    private readonly presenter: Presenter,
    private readonly people: People,
  ) {}

  async page(principal: Principal, input: Input<typeof workflows.list>): Promise<Page<Viewed>> {
    const { page, per_page, status, ...filters } = input;
    const { account_id, user_id } = principal;
    const query = this.database.unscoped(Workflow).createQueryBuilder('workflow');
    query.where({ ...given(filters), account_id });
    const drafts = reachFor(principal, 'article:read') && this.draftsOf(principal).select('article.id');
    const onDrafts = drafts ? `workflow.article_id IN (${drafts.getQuery()})` : 'false';
    query.andWhere(`(workflow.assignee_id = :user_id OR ${onDrafts})`, { ...drafts?.getParameters(), user_id });
    if (status === 'unfinished') query.andWhere('workflow.finished_at IS NULL');
    else if (status === 'overdue') query.andWhere('workflow.finished_at IS NULL AND workflow.due_at < now()');
    else if (status) query.andWhere('workflow.status = :status', { status });
    const [rows, total] = await query
      .orderBy('workflow.finished_at', 'DESC', 'NULLS FIRST')
      .addOrderBy('workflow.due_at', 'ASC', 'NULLS LAST')
      .addOrderBy('workflow.id')
      .offset((page - 1) * per_page)
      .limit(per_page)
      .getManyAndCount();
    return { items: await this.views(principal, rows), total };
  }

  async queue(principal: Principal, { page, per_page }: PageRequest): Promise<Page<Summary & { workflows: Viewed[] }>> {
    const [articles, total] = await this.draftsOf(principal)
      .andWhere('submitted_at IS NOT NULL')
      .orderBy('article.submitted_at')
      .addOrderBy('article.id')
      .offset((page - 1) * per_page)
      .limit(per_page)
      .getManyAndCount();
    const rows = this.database.scoped(Workflow, wholeAccount(principal.account_id));
    const all = await rows.find({ article_id: In(articles.map(({ id }) => id)) });
    const current = articles.flatMap(({ id, revision }) => {
      const own = all.filter(({ article_id }) => article_id === id);
      const verdicts = own.filter((each) => each.revision === revision).slice(-MOST_VERDICTS);
      return [...own.filter((each) => !each.finished_at), ...verdicts];
    });
    const [summaries, viewed] = await Promise.all([
      this.presenter.summaries(articles.map((article) => ({ article, sight: 'drafts' }))),
      this.views(principal, current),
    ]);
    const items = summaries.map((each) => ({ ...each, workflows: viewed.filter((one) => one.article_id === each.id) }));
    return { items, total };
  }

  async view(principal: Principal, workflow: Workflow): Promise<Viewed> {
    return (await this.viewer(principal, [workflow]))(workflow);
  }

  private async views(principal: Principal, rows: Workflow[]): Promise<Viewed[]> {
    return rows.map(await this.viewer(principal, rows));
  }

  private async viewer(principal: Principal, rows: Workflow[]): Promise<(row: Workflow) => Viewed> {
    const articles = await this.database.unscoped(Article).findBy({ id: In(rows.map((row) => row.article_id)) });
    const seen = articles.flatMap((article): Seen[] => {
      const isTheirs = rows.some(
        (row) => row.article_id === article.id && row.assignee_id === principal.user_id && !row.finished_at,
      );
      const sight = isTheirs && allows(principal, 'article:read', article) ? 'drafts' : sightOf(principal, article);
      return sight ? [{ article, sight }] : [];
    });
    const [summaries, users] = await Promise.all([
      this.presenter.summaries(seen),
      // The change is made by now, so it must not seem to fail for want of a name.
      this.people
        .of(
          principal.account_id,
          rows.map((row) => row.assignee_id),
        )
        .catch(() => undefined),
    ]);
    return (row) =>
      Object.assign(
        {
          article_title: summaries.find(({ id }) => id === row.article_id)?.title ?? null,
          assignee_name: users?.get(row.assignee_id)?.name ?? null,
          is_overdue: !row.finished_at && row.due_at !== null && row.due_at < new Date(),
        },
        row,
      );
  }

  private draftsOf(principal: Principal) {
    const { query, seesDrafts } = selectFor(this.database, { principal, scope: scopeFor(principal, 'article:read') });
    return query.andWhere(seesDrafts);
  }
}
