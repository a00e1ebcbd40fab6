import { wholeAccount } from '#lib/authz';
import { api } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { Starter } from '../engine/state.js';
import { Sweeps } from '../starters/sweeps.js';
import { type OfWorkforce, Unattended, type Verdict } from '../starters/unattended.js';
import { Moves } from './moves.js';
import { type Ending, launchOf, routeOf } from './rules.js';
import { BOARD, Task } from './task.entity.js';

interface Ended extends OfWorkforce, Ending {
  task_id: string;
  execution_id: string;
}

/** The task that a board would start now, and the two people on whose authority it would. */
interface Turn {
  task_id: string;
  task_starter: Starter;
  board_starter: Starter;
}

// Read from the executions themselves, so that a crash at any moment leaves no task in progress for good.
const ENDED = sql`
  SELECT t.id AS task_id, t.account_id, t.workforce_id, t.execution_id, e.status, e.review, e.error
  FROM tasks t JOIN executions e ON e.id = t.execution_id
  WHERE t.status = 'in_progress' AND e.ended_at IS NOT NULL LIMIT 500`;

const DUE = sql`
  SELECT w.account_id, b.workforce_id FROM boards b JOIN workforces w ON w.id = b.workforce_id
  WHERE b.next_run_at <= now()
    AND EXISTS (SELECT FROM tasks WHERE workforce_id = w.id AND status = 'todo')
    AND NOT EXISTS (SELECT FROM tasks WHERE workforce_id = w.id AND status = 'in_progress')
  ORDER BY b.next_run_at LIMIT 500`;

/** Starts the tasks of autonomous boards, and routes every task whose execution has ended. */
@Injectable()
export class BoardScheduler implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly sweeps: Sweeps,
    private readonly unattended: Unattended,
    private readonly moves: Moves,
    private readonly changes: Changes,
  ) {}

  onApplicationBootstrap(): void {
    this.sweeps.every<Ended>('routing ended tasks', ENDED, (ended) => this.route(ended));
    this.sweeps.every<OfWorkforce>("starting boards' tasks", DUE, (board) => this.takeTurn(board));
  }

  async takeTurn(board: OfWorkforce): Promise<void> {
    const turn = await this.turnOf(board);
    if (!turn) return;
    const ofBoard = await this.unattended.judge(turn.board_starter, board);
    const ofTask = await this.unattended.judge(turn.task_starter, board);

    await this.unattended.exclusively(BOARD, board, async () => {
      // Another replica or a person was quicker. If a turn is still due, the next sweep judges it afresh.
      if (!isDeepStrictEqual(await this.turnOf(board), turn)) return;
      if ('refusal' in ofBoard) return this.wait(board, ofBoard.refusal);
      await this.start(await this.database.scoped(Task, wholeAccount(board.account_id)).get(turn.task_id), ofTask);
    });
  }

  private async start(task: Task, verdict: Verdict): Promise<void> {
    // A refusal of this task alone must not hold up those behind it.
    if ('refusal' in verdict) return void (await this.moves.move(task, { to: 'blocked', reason: verdict.refusal }));
    const launched = await this.unattended.launch(verdict, launchOf(task));
    if ('refusal' in launched) return this.wait(task, launched.refusal);

    const reason = 'The scheduler took it from the top.';
    await this.moves.move(task, { to: 'in_progress', reason, starter: verdict.starter, ...launched });
    await this.database.execute(sql`
      UPDATE boards SET refusal = NULL, next_run_at = now() + make_interval(mins => interval_minutes)
      WHERE workforce_id = ${task.workforce_id}`);
  }

  private async wait({ account_id, workforce_id }: OfWorkforce, refusal: string): Promise<void> {
    this.changes.tell(account_id, api.board.get);
    await this.database.execute(sql`
      UPDATE boards SET refusal = ${refusal}, next_run_at = now() + interval '1 minute'
      WHERE workforce_id = ${workforce_id}`);
  }

  private turnOf({ workforce_id }: OfWorkforce): Promise<Turn | undefined> {
    return this.database.row<Turn>(sql`
      SELECT t.id AS task_id, t.starter AS task_starter, b.starter AS board_starter
      FROM boards b JOIN tasks t USING (workforce_id)
      WHERE workforce_id = ${workforce_id} AND b.next_run_at <= now() AND t.status = 'todo'
        AND NOT EXISTS (SELECT FROM tasks WHERE workforce_id = ${workforce_id} AND status = 'in_progress')
      ORDER BY t.priority DESC, t.moved_at, t.id LIMIT 1`);
  }

  private route(ended: Ended): Promise<void> {
    const { account_id, task_id: id, execution_id } = ended;
    return this.unattended.exclusively(BOARD, ended, async () => {
      const tasks = this.database.scoped(Task, wholeAccount(account_id));
      const task = await tasks.findOne({ id, execution_id, status: 'in_progress' });
      if (task) await this.moves.move(task, { ...routeOf(ended), execution_id });
    });
  }
}
