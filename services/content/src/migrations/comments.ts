import { migration, OWNED_COLUMNS } from '#lib/database';

export const commentsSchema = migration(
  'Comments',
  '2026-12-20T10:11Z',
  `CREATE TABLE comments (
     ${OWNED_COLUMNS},
     article_id uuid NOT NULL CONSTRAINT comment_on_article REFERENCES articles ON DELETE CASCADE,
     ancestors uuid[] NOT NULL,
     status text NOT NULL CHECK (status IN ('pending', 'approved', 'rejected', 'spam', 'removed')),
     audience text NOT NULL CHECK (audience IN ('drafts', 'published', 'public')),
     author_name text,
     is_outside boolean NOT NULL,
     content text NOT NULL,
     edited_at timestamptz
   );
   CREATE INDEX comments_by_article ON comments (article_id, status);
   CREATE INDEX comments_by_status ON comments (account_id, status, id);

   CREATE TABLE comment_allowances (
     user_id uuid PRIMARY KEY,
     spent integer NOT NULL,
     ends_at timestamptz NOT NULL
   )`,
);
