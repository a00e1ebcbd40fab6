import { migration } from '#lib/database';

export const tagsSchema = migration(
  'Tags',
  '2026-12-20T10:01Z',
  `CREATE FUNCTION retagged(tags text[], gone text, instead text) RETURNS text[] LANGUAGE sql IMMUTABLE RETURN CASE
     WHEN instead IS NULL OR instead = ANY (tags) THEN array_remove(tags, gone) ELSE array_replace(tags, gone, instead) END`,
);
