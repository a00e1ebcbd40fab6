import { migration } from '#lib/database';

export const tasksByAccount = migration(
  'TasksByAccount',
  '2026-12-20T17:23Z',
  `CREATE INDEX tasks_by_account ON tasks (account_id, status, moved_at DESC, id DESC)`,
);
