import { allows, type Principal, type Scope, wholeAccount } from '#lib/authz';
import { conflict, forbidden, type Input, invalid, notFound, RetinueError } from '#lib/contracts';
import { Database } from '#lib/database';
import { Outbox } from '#lib/events';
import { NoticeSchema } from '#lib/protocol';
import { type Call, Idempotency } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import { OUTCOMES_OF, WORKFLOW_LIMITS, type workflows } from '../api/workflows.js';
import { Article } from '../articles/article.entity.js';
import { requireRevision, requireUnarchived } from '../articles/transitions.js';
import { sightOf } from '../articles/visibility.js';
import { happened } from '../happenings.js';
import { People } from '../people/people.js';
import { assignmentLetter } from './letters.js';
import { Workflow } from './workflow.entity.js';

type Change = (workflow: Workflow, article: Article) => Promise<Workflow>;

const dateOf = (at: string | null | undefined) => (typeof at === 'string' ? new Date(at) : at);

/** Assigning shows someone the drafts, so having been assigned oneself is not enough for it. Throws FORBIDDEN. */
function requireEditor(principal: Principal, article: Article): void {
  if (!allows(principal, 'article:update', article) && !allows(principal, 'article:publish', article))
    throw forbidden('article:update:*');
}

function requireAssignee({ user_id }: Principal, { assignee_id }: Workflow): void {
  if (assignee_id !== user_id) throw new RetinueError('FORBIDDEN', 'Only its assignee can start or finish a workflow.');
}

function requireUnfinished({ finished_at, status }: Workflow): void {
  if (finished_at) throw conflict(`The workflow is already ${status}.`);
}

@Injectable()
export class WorkflowsService {
  constructor(
    private readonly database: Database,
    private readonly people: People,
    private readonly outbox: Outbox,
    private readonly idempotency: Idempotency,
  ) {}

  async create(call: Call<typeof workflows.create>): Promise<Workflow> {
    const { principal, input } = call;
    const { kind, notes, assignee_id = principal.user_id } = input;
    if (!sightOf(principal, await this.articlesOf(principal).get(input.id))) throw notFound('article');
    await this.requireAssignable(principal, assignee_id);
    const rows = this.rowsOf(principal);
    const { id } = await this.idempotency.once(call, async () => {
      const article = await this.articlesOf(principal).get(input.id, { lock: true });
      requireEditor(principal, article);
      requireUnarchived(article);
      const most = WORKFLOW_LIMITS.unfinishedPerArticle;
      if ((await rows.count({ article_id: article.id, finished_at: IsNull() })) >= most)
        throw conflict(`An article can have ${most} unfinished workflows. Finish or cancel one first.`);
      const workflow = await rows.insert({
        ...{ article_id: article.id, kind, assignee_id, notes, due_at: dateOf(input.due_at) ?? null, status: 'open' },
        ...{ outcome: null, outcome_notes: '', revision: null, finished_at: null },
      });
      await this.assigned(principal, workflow, article);
      return { id: workflow.id };
    });
    return rows.get(id);
  }

  async get(principal: Principal, id: string): Promise<Workflow> {
    const workflow = await this.rowsOf(principal).get(id);
    await this.articleOf(principal, workflow);
    return workflow;
  }

  async update(principal: Principal, scope: Scope, input: Input<typeof workflows.update>): Promise<Workflow> {
    const { id, assignee_id, notes } = input;
    const current = await this.get(principal, id);
    if (assignee_id && assignee_id !== current.assignee_id) await this.requireAssignable(principal, assignee_id);
    return this.change(principal, scope, id, async (before, article) => {
      requireEditor(principal, article);
      const isHandedOn = assignee_id !== undefined && assignee_id !== before.assignee_id;
      const changes = {
        assignee_id,
        notes,
        due_at: dateOf(input.due_at),
        status: isHandedOn ? ('open' as const) : undefined,
      };
      const workflow = await this.database.scoped(Workflow, scope).update(id, changes);
      if (isHandedOn) await this.assigned(principal, workflow, article);
      return workflow;
    });
  }

  cancel(principal: Principal, scope: Scope, id: string): Promise<Workflow> {
    return this.change(principal, scope, id, (_, article) => {
      requireEditor(principal, article);
      return this.end(principal, id, { status: 'cancelled' });
    });
  }

  start(principal: Principal, scope: Scope, id: string): Promise<Workflow> {
    return this.change(principal, scope, id, (workflow) => {
      requireAssignee(principal, workflow);
      if (workflow.status === 'in_progress') throw conflict('The workflow is already in progress.');
      return this.rowsOf(principal).update(id, { status: 'in_progress' });
    });
  }

  finish(principal: Principal, scope: Scope, input: Input<typeof workflows.finish>): Promise<Workflow> {
    const { id, outcome, notes, expected_revision } = input;
    return this.change(principal, scope, id, (workflow, article) => {
      requireAssignee(principal, workflow);
      const allowed = OUTCOMES_OF[workflow.kind];
      if (!allowed.includes(outcome))
        throw invalid('outcome', `must be ${allowed.join(' or ')} for this kind of workflow`);
      requireRevision('article', article, expected_revision);
      return this.end(principal, id, { status: 'done', outcome, outcome_notes: notes, revision: article.revision });
    });
  }

  private rowsOf({ account_id, user_id }: Principal) {
    return this.database.scoped(Workflow, wholeAccount(account_id, user_id));
  }

  private articlesOf({ account_id }: Principal) {
    return this.database.scoped(Article, wholeAccount(account_id));
  }

  /** A workflow is there for its assignee, and for those who see the article's drafts. Throws NOT_FOUND. */
  private async articleOf(principal: Principal, { article_id, assignee_id }: Workflow): Promise<Article> {
    const article = await this.articlesOf(principal).get(article_id);
    if (assignee_id !== principal.user_id && sightOf(principal, article) !== 'drafts') throw notFound('workflow');
    return article;
  }

  private change(principal: Principal, scope: Scope, id: string, work: Change): Promise<Workflow> {
    return this.database.transaction(async () => {
      const workflow = await this.database.scoped(Workflow, scope).get(id, { lock: true });
      const article = await this.articleOf(principal, workflow);
      requireUnfinished(workflow);
      return work(workflow, article);
    });
  }

  private async requireAssignable({ account_id }: Principal, id: string): Promise<void> {
    const user = await this.people.one(account_id, id);
    if (!user) throw notFound('user');
    if (!user.active || !user.person) throw invalid('assignee_id', 'must be a person who is not suspended');
  }

  private async assigned({ user_id }: Principal, workflow: Workflow, { title }: Article): Promise<void> {
    const { account_id: accountId, assignee_id: userId, kind, due_at, notes } = workflow;
    await this.tell('workflow.assigned', workflow);
    if (userId !== user_id)
      await this.outbox.emit(NoticeSchema, { accountId, userId, ...assignmentLetter({ kind, title, due_at }, notes) });
  }

  private async end(principal: Principal, id: string, changes: Partial<Workflow>): Promise<Workflow> {
    const workflow = await this.rowsOf(principal).update(id, { ...changes, finished_at: new Date() });
    await this.tell('workflow.finished', workflow);
    return workflow;
  }

  private tell(type: 'workflow.assigned' | 'workflow.finished', workflow: Workflow): Promise<void> {
    const { id, account_id, article_id, kind, status, assignee_id, outcome, revision, due_at } = workflow;
    const data = {
      id,
      article_id,
      kind,
      status,
      assignee_id,
      outcome,
      revision,
      due_at: due_at?.toISOString() ?? null,
    };
    return happened(this.outbox, account_id, type, data);
  }
}
