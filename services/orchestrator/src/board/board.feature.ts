import type { Feature } from '#lib/service';
import { boardSchema } from '../migrations/board.js';
import { tasksByAccount } from '../migrations/tasks-by-account.js';
import { SweepSettings } from '../starters/sweeps.js';
import { BoardModule } from './board.module.js';
import { Task } from './task.entity.js';

export const board: Feature = {
  settings: [SweepSettings],
  modules: [BoardModule],
  entities: [Task],
  migrations: [boardSchema, tasksByAccount],
};
