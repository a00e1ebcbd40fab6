import { type Scope, wholeAccount } from '#lib/authz';
import { type api, conflict, type Page } from '#lib/contracts';
import { Database, given } from '#lib/database';
import { type Call, scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Launcher } from '../executions/launcher.js';
import { containing } from '../named-like.js';
import { alters } from '../starters/changes.js';
import { Unattended } from '../starters/unattended.js';
import { Workforce } from '../workforces/workforce.entity.js';
import { Moves } from './moves.js';
import { launchOf } from './rules.js';
import { BOARD, TAKING_ORDER, Task } from './task.entity.js';

type Tasks = typeof api.tasks;

/** What people do with tasks. */
@Injectable()
export class TasksService {
  constructor(
    private readonly database: Database,
    private readonly moves: Moves,
    private readonly launcher: Launcher,
    private readonly unattended: Unattended,
  ) {}

  get(scope: Scope, id: string): Promise<Task> {
    return this.database.scoped(Task, scope).get(id);
  }

  async list({ principal, scope, input: { id, status, ...page } }: Call<Tasks['list']>): Promise<Page<Task>> {
    const { workforce_id } = await this.unattended.workforce(scopeFor(principal, 'workforce:read'), id);
    return this.database.scoped(Task, scope).page(page, given({ workforce_id, status }), TAKING_ORDER);
  }

  async search({ principal, scope, input }: Call<Tasks['search']>): Promise<Page<Task>> {
    const { status, workforce_id: id, created_by, q, ...page } = input;
    const boards = scopeFor(principal, 'workforce:read');
    const readable =
      boards.reach === 'all' ? undefined : await this.database.scoped(Workforce, boards).find(given({ id }));
    const workforce_id = readable ? In(readable.map((workforce) => workforce.id)) : id;
    const where = given({ status, created_by, workforce_id, title: containing(q) });
    return this.database.scoped(Task, scope).page(page, where, { moved_at: 'DESC', id: 'DESC' });
  }

  async create({ principal, scope, input: { id, status, ...fields } }: Call<Tasks['create']>): Promise<Task> {
    const board = await this.unattended.workforce(scopeFor(principal, 'workforce:read'), id);
    const allowed = status === 'todo' ? await this.unattended.allow(principal, board) : undefined;
    const move = { to: status, reason: '', by: principal.user_id, starter: allowed?.starter };
    return this.unattended.exclusively(BOARD, board, () =>
      this.moves.create(scope, { ...fields, workforce_id: id }, move),
    );
  }

  update({ principal, scope, input: { id, priority, ...wording } }: Call<Tasks['update']>): Promise<Task> {
    return this.atRest(scope, id, async (task) => {
      // Otherwise one person's words would run with the authority of another, who never read them.
      const takesOver = task.status === 'todo' && alters(task, wording);
      const allowed = takesOver ? await this.unattended.allow(principal, task) : undefined;
      return this.database.scoped(Task, scope).update(id, { ...wording, priority, starter: allowed?.starter });
    });
  }

  move({ principal, scope, input: { id, status, reason } }: Call<Tasks['move']>): Promise<Task> {
    return this.atRest(scope, id, async (task) => {
      if (task.status === status) throw conflict(`The task is already in "${status}".`);
      const allowed = status === 'todo' ? await this.unattended.allow(principal, task) : undefined;
      return this.moves.move(task, { to: status, reason, by: principal.user_id, starter: allowed?.starter });
    });
  }

  run({ principal, scope, input: { id } }: Call<Tasks['run']>): Promise<Task> {
    return this.atRest(scope, id, async (task) => {
      const { scope: runScope, starter } = await this.unattended.allow(principal, task);
      const everyTask = this.database.scoped(Task, wholeAccount(task.account_id));
      if (await everyTask.count({ workforce_id: task.workforce_id, status: 'in_progress' }))
        throw conflict('The workforce has another task in progress. Wait for it, or cancel its execution.');
      const execution_id = await this.launcher.launch(runScope, principal, launchOf(task));
      const reason = 'It was run by hand.';
      return this.moves.move(task, { to: 'in_progress', reason, by: principal.user_id, starter, execution_id });
    });
  }

  remove(scope: Scope, id: string): Promise<void> {
    return this.atRest(scope, id, () => this.database.scoped(Task, scope).remove(id));
  }

  private async atRest<T>(scope: Scope, id: string, work: (task: Task) => Promise<T>): Promise<T> {
    return this.unattended.exclusively(BOARD, await this.get(scope, id), async () => {
      const task = await this.get(scope, id);
      if (task.status === 'in_progress')
        throw conflict('The task is in progress. Wait for it, or cancel its execution.');
      return work(task);
    });
  }
}
