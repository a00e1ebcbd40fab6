import { z } from 'zod';
import { id, line, prose, removed, stored, text, timestamp } from '../fields.js';
import { group, list, log, operation } from '../operation.js';
import { STARTS_AGENTS } from './execution-tools.js';
import { acceptanceCriteria, Execution } from './executions.js';
import { Limits } from './limits.js';

export const MAX_UNFINISHED_TASKS = 1000;
export const MAX_TASKS_BY_EXECUTION = 20;

export const TaskStatus = z.enum(['open', 'todo', 'in_progress', 'done', 'blocked']);
export type TaskStatus = z.output<typeof TaskStatus>;

export const TASK_PRIORITIES = ['low', 'normal', 'high', 'urgent'] as const;
export const TaskPriority = z.enum(TASK_PRIORITIES);
export type TaskPriority = z.output<typeof TaskPriority>;

export const taskTitle = line(200);
export const taskDescription = text(20_000);

/** The person in whose name something starts while nobody is there. */
export const Sponsor = z.object({ user_id: id, email: z.string() });

export const Task = z.object({
  ...stored,
  workforce_id: id,
  created_by: id.nullable(),
  title: z.string(),
  description: z.string(),
  acceptance_criteria: z.array(z.string()),
  priority: TaskPriority,
  status: TaskStatus,
  reason: z.string().describe('That of its latest move.'),
  moved_at: timestamp,
  starter: Sponsor.nullable().describe('In `todo` and `in_progress`: whose authority it runs with.'),
  execution_id: id.nullable().describe('Its latest execution.'),
  proposed_in: id.nullable().describe('The execution in which an agent made it.'),
});
export type Task = z.output<typeof Task>;

export const TaskMove = z.object({
  seq: z.int(),
  created_at: timestamp,
  from: TaskStatus.nullable().describe('Null when the task was made.'),
  to: TaskStatus,
  by: id.nullable().describe('The user who moved it. Null for an agent and for the scheduler.'),
  agent: z.string().nullable(),
  execution_id: id.nullable(),
  reason: z.string(),
});
export type TaskMove = z.output<typeof TaskMove>;

export const Board = z.object({
  workforce_id: id,
  counts: z.record(TaskStatus, z.int()),
  autonomous: z.boolean(),
  interval_minutes: z.int(),
  switched_on_by: Sponsor.nullable(),
  next_run_at: timestamp.nullable().describe('The earliest that the scheduler takes another task.'),
  refusal: z.string().nullable().describe('Why the scheduler could not start a task when it last tried.'),
});
export type Board = z.output<typeof Board>;

const tasks = group('orchestrator', 'tasks', {
  create: operation({
    method: 'POST',
    path: '/workforces/{id}/tasks',
    summary: "Add a task to a workforce's board",
    tool: {
      name: 'create_task',
      description: "Add a task to a board. `id` is the workforce's. In `todo`, an autonomous board runs it.",
      needs: ['workforce:read'],
      ...STARTS_AGENTS,
    },
    description: 'Also needs `workforce:read`, and for `todo` what a move there needs.',
    access: 'task:create',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: {
      id,
      title: taskTitle,
      description: taskDescription.default(''),
      acceptance_criteria: acceptanceCriteria.default([]),
      priority: TaskPriority.default('normal'),
      status: TaskStatus.extract(['open', 'todo']).default('open'),
    },
    output: Task,
    example: { title: 'Write the release notes', acceptance_criteria: ['They are saved as notes.md.'] },
  }),
  list: list({
    method: 'GET',
    path: '/workforces/{id}/tasks',
    summary: "List a board's tasks, in the order in which they would be taken",
    tool: {
      name: 'list_tasks',
      description: "List a board's tasks in the order they would be taken. `id` is the workforce's.",
      needs: ['workforce:read'],
    },
    description: 'Also needs `workforce:read`.',
    access: 'task:read',
    narrowable: true,
    input: { id, status: TaskStatus.optional() },
    output: Task,
  }),
  search: list({
    method: 'GET',
    path: '/tasks',
    summary: 'List the tasks of every board, the latest to move first',
    description: 'Also needs `workforce:read`, and leaves out the boards that it does not reach.',
    access: 'task:read',
    narrowable: true,
    input: {
      status: TaskStatus.optional(),
      workforce_id: id.optional(),
      created_by: id.optional(),
      q: line(200).optional().describe('Looked for in the title, in any case.'),
    },
    output: Task,
  }),
  get: operation({
    method: 'GET',
    path: '/tasks/{id}',
    summary: 'Read a task',
    tool: { name: 'get_task', description: "Read a task on a workforce's board." },
    access: 'task:read',
    narrowable: true,
    input: { id },
    output: Task,
  }),
  update: operation({
    method: 'PATCH',
    path: '/tasks/{id}',
    summary: 'Change a task that is not in progress',
    tool: { name: 'update_task', description: 'Reword a task that is not in progress, or change its priority.' },
    description: 'Whoever rewords a task in `todo` needs what a move there needs, and it then runs in their name.',
    access: 'task:update',
    narrowable: true,
    input: {
      id,
      title: taskTitle.optional(),
      description: taskDescription.optional(),
      acceptance_criteria: acceptanceCriteria.optional(),
      priority: TaskPriority.optional(),
    },
    output: Task,
    example: { priority: 'high' },
  }),
  move: operation({
    method: 'POST',
    path: '/tasks/{id}/move',
    summary: 'Move a task that is not in progress',
    tool: {
      name: 'move_task',
      description: 'Move a task to another column. In `todo`, an autonomous board runs it in your name.',
      ...STARTS_AGENTS,
    },
    description: "A move to `todo` also needs `workforce:execute`, and the task then runs in the mover's name.",
    access: 'task:update',
    narrowable: true,
    input: { id, status: TaskStatus.exclude(['in_progress']), reason: text(2000).default('') },
    output: Task,
    example: { status: 'todo', reason: 'The release is on Friday.' },
  }),
  run: operation({
    method: 'POST',
    path: '/tasks/{id}/run',
    summary: 'Run a task now, in your own name',
    tool: {
      name: 'run_task',
      description: 'Start an execution for a task now, which spends credits. Follow it with wait_for_execution.',
      needs: ['workforce:execute'],
      ...STARTS_AGENTS,
    },
    description: 'Also needs `workforce:execute`.',
    access: 'task:execute',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: { id },
    output: Task,
  }),
  moves: log({
    method: 'GET',
    path: '/tasks/{id}/moves',
    summary: 'Read who moved a task, and why',
    access: 'task:read',
    narrowable: true,
    input: { id },
    output: TaskMove,
  }),
  remove: operation({
    method: 'DELETE',
    path: '/tasks/{id}',
    summary: 'Remove a task that is not in progress, with its moves',
    access: 'task:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
});

const board = group('orchestrator', 'board', {
  get: operation({
    method: 'GET',
    path: '/workforces/{id}/board',
    summary: "Read a board's counts and its autonomous mode",
    tool: {
      name: 'get_board',
      description: "Read a board's counts, and whether it runs tasks by itself. `id` is the workforce's.",
    },
    access: 'workforce:read',
    narrowable: true,
    input: { id },
    output: Board,
  }),
  update: operation({
    method: 'PATCH',
    path: '/workforces/{id}/board',
    summary: 'Switch autonomous mode on or off, or set its pace',
    description: 'A change that leaves it on also needs `workforce:execute`. A task in progress always goes on.',
    access: 'workforce:update',
    narrowable: true,
    input: { id, autonomous: z.boolean().optional(), interval_minutes: z.int().min(1).max(10_080).optional() },
    output: Board,
    example: { autonomous: true, interval_minutes: 30 },
  }),
  fill: operation({
    method: 'POST',
    path: '/workforces/{id}/board/fill',
    summary: 'Have the leader propose tasks towards a goal',
    description: 'Also needs `task:read` and `task:create`. The tasks land in `open`.',
    access: 'workforce:execute',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: { id, goal: prose(10_000), limits: Limits.default({}) },
    output: Execution,
    example: { goal: 'Get the handbook ready for the release.' },
  }),
});

export const boardApi = { board, tasks };
