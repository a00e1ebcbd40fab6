import { migration, OWNED_COLUMNS } from '#lib/database';

export const attachmentsSchema = migration(
  'Attachments',
  '2026-12-20T10:10Z',
  `CREATE TABLE attachments (
     ${OWNED_COLUMNS},
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     state text NOT NULL CHECK (state IN ('arriving', 'draft', 'published')),
     filename text NOT NULL,
     media_type text NOT NULL,
     size integer NOT NULL,
     sha256 text NOT NULL
   );
   CREATE INDEX attachments_by_article ON attachments (article_id);
   CREATE INDEX attachments_by_account ON attachments (account_id) INCLUDE (size);
   CREATE INDEX attachments_arriving ON attachments (created_at) WHERE state = 'arriving';

   CREATE TABLE attachment_pieces (
     attachment_id uuid NOT NULL CONSTRAINT piece_of_attachment REFERENCES attachments ON DELETE CASCADE,
     start integer NOT NULL,
     bytes bytea NOT NULL,
     PRIMARY KEY (attachment_id, start)
   );
   -- Most large files are compressed already.
   ALTER TABLE attachment_pieces ALTER bytes SET STORAGE EXTERNAL`,
);
