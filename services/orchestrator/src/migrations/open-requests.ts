import { migration } from '#lib/database';

export const openRequests = migration(
  'OpenRequests',
  '2026-12-20T16:11Z',
  `ALTER TABLE executions ADD open_requests integer NOT NULL DEFAULT 0`,
);
