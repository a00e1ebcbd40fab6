import { type Scope, wholeAccount } from '#lib/authz';
import { api, conflict, type LogPage, MAX_UNFINISHED_TASKS, type Result, type TaskStatus } from '#lib/contracts';
import { Database, logPageOf, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Not } from 'typeorm';
import type { Starter } from '../engine/state.js';
import type { OfWorkforce } from '../starters/unattended.js';
import { Task } from './task.entity.js';

export interface Move {
  to: TaskStatus;
  reason: string;
  /** The user's id, if a person moves it. */
  by?: string;
  agent?: string;
  execution_id?: string;
  /** For `todo` and `in_progress`. */
  starter?: Starter;
}

type NewTask = Pick<Task, 'workforce_id' | 'title' | 'description' | 'acceptance_criteria' | 'priority'> &
  Partial<Pick<Task, 'proposed_in' | 'proposing_call'>>;

type Recorded = Result<typeof api.tasks.moves>['items'][number];

const placeOf = ({ to, reason, starter }: Move) => ({
  status: to,
  reason,
  starter: starter ?? null,
  moved_at: new Date(),
});

/** The only writer of a task's status, so that no move misses the trail. Its callers hold the board's lock. */
@Injectable()
export class Moves {
  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
  ) {}

  async create(scope: Scope, fields: NewTask, move: Move): Promise<Task> {
    await this.checkRoom({ account_id: scope.account_id, workforce_id: fields.workforce_id });
    const task = await this.database
      .scoped(Task, scope)
      .insert({ execution_id: null, proposed_in: null, proposing_call: null, ...fields, ...placeOf(move) });
    await this.record(task, null, move);
    return task;
  }

  async move(task: Task, move: Move): Promise<Task> {
    if (task.status === 'done') await this.checkRoom(task);
    const moved = await this.database
      .scoped(Task, wholeAccount(task.account_id))
      .update(task.id, { ...placeOf(move), execution_id: move.execution_id });
    await this.record(moved, task.status, move);
    return moved;
  }

  async page(taskId: string, after: number, perPage: number): Promise<LogPage<Recorded>> {
    const rows = await this.database.rows<Recorded>(sql`
      SELECT seq, created_at, from_status AS "from", to_status AS "to", user_id AS "by", agent, execution_id, reason
      FROM task_moves WHERE task_id = ${taskId} AND seq > ${after}::bigint ORDER BY seq LIMIT ${perPage + 1}`);
    return logPageOf(rows, perPage);
  }

  private async checkRoom({ account_id, workforce_id }: OfWorkforce): Promise<void> {
    const tasks = this.database.scoped(Task, wholeAccount(account_id));
    if ((await tasks.count({ workforce_id, status: Not('done') })) >= MAX_UNFINISHED_TASKS)
      throw conflict(`A board holds at most ${MAX_UNFINISHED_TASKS} tasks that are not done. Finish or remove some.`);
  }

  private async record({ id, account_id, moved_at }: Task, from: TaskStatus | null, move: Move): Promise<void> {
    this.changes.tell(account_id, api.tasks.list);
    await this.database.execute(sql`
      INSERT INTO task_moves (task_id, seq, created_at, from_status, to_status, user_id, agent, execution_id, reason)
      VALUES (${id}, (SELECT coalesce(max(seq), 0) + 1 FROM task_moves WHERE task_id = ${id}), ${moved_at}, ${from},
        ${move.to}, ${move.by}, ${move.agent}, ${move.execution_id}, ${move.reason})`);
  }
}
