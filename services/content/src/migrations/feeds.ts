import { migration } from '#lib/database';

export const feedsSchema = migration(
  'Feeds',
  '2026-12-20T10:22Z',
  `-- It outlives its article, and its own removal, until the memory is known to hold nothing of it.
   CREATE TABLE feeds (
     id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     article_id uuid REFERENCES articles ON DELETE SET NULL,
     workforce_id uuid NOT NULL,
     created_by uuid NOT NULL,
     credential_kind text NOT NULL,
     credential_id text NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     updated_at timestamptz NOT NULL DEFAULT now(),
     is_ending boolean NOT NULL DEFAULT false,
     version bigint NOT NULL DEFAULT 0,
     -- Null once the memory has been told of this version.
     run_at timestamptz,
     failures integer NOT NULL DEFAULT 0,
     revision integer,
     document_id uuid,
     error text,
     UNIQUE (article_id, workforce_id)
   );
   CREATE INDEX feeds_by_workforce ON feeds (workforce_id);
   CREATE INDEX feeds_due ON feeds (run_at) WHERE run_at IS NOT NULL OR article_id IS NULL`,
);
