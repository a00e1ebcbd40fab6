import { migration, OWNED_COLUMNS } from '#lib/database';

export const workflowsSchema = migration(
  'Workflows',
  '2026-12-20T10:12Z',
  `CREATE TABLE workflows (
     ${OWNED_COLUMNS},
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     kind text NOT NULL,
     status text NOT NULL,
     assignee_id uuid NOT NULL,
     due_at timestamptz,
     notes text NOT NULL,
     outcome text,
     outcome_notes text NOT NULL,
     revision integer,
     finished_at timestamptz,
     CHECK ((status IN ('done', 'cancelled')) = (finished_at IS NOT NULL))
   );
   CREATE INDEX workflows_by_article ON workflows (article_id);
   CREATE INDEX workflows_by_assignee ON workflows (account_id, assignee_id);
   CREATE INDEX workflows_due ON workflows (due_at) WHERE finished_at IS NULL;

   -- The last day, in UTC, on which each person was told of what is overdue.
   CREATE TABLE overdue_notices (
     user_id uuid PRIMARY KEY,
     sent_on date NOT NULL
   )`,
);
