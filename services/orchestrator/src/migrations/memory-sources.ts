import { migration } from '#lib/database';

export const memorySources = migration(
  'MemorySources',
  '2026-12-20T10:21Z',
  `-- A key under which an extension keeps a text. It outlives its document, so that a late call cannot bring that back.
   CREATE TABLE memory_sources (
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     extension text NOT NULL,
     key text NOT NULL,
     version bigint NOT NULL,
     document_id uuid UNIQUE REFERENCES memory_documents ON DELETE SET NULL,
     path text,
     PRIMARY KEY (workforce_id, extension, key)
   )`,
);
