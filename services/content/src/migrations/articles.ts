import { migration, OWNED_COLUMNS } from '#lib/database';

export const articlesSchema = migration(
  'Articles',
  '2026-12-20T10:00Z',
  `CREATE TABLE sites (
     account_id uuid PRIMARY KEY,
     slug text NOT NULL CONSTRAINT site_slug UNIQUE,
     name text NOT NULL,
     description text NOT NULL,
     language text NOT NULL,
     created_at timestamptz NOT NULL,
     updated_at timestamptz NOT NULL,
     taken_down_at timestamptz,
     taken_down_reason text
   );
   CREATE INDEX sites_taken_down ON sites (account_id) WHERE taken_down_at IS NOT NULL;

   CREATE TABLE categories (
     ${OWNED_COLUMNS},
     parent_id uuid CONSTRAINT category_parent REFERENCES categories,
     name text NOT NULL,
     slug text NOT NULL,
     description text NOT NULL,
     position integer NOT NULL,
     CONSTRAINT category_slug UNIQUE (account_id, slug)
   );
   CREATE INDEX categories_by_parent ON categories (parent_id);

   CREATE TABLE articles (
     ${OWNED_COLUMNS},
     status text NOT NULL,
     is_public boolean NOT NULL,
     revision integer NOT NULL,
     title text NOT NULL,
     slug text NOT NULL,
     category_id uuid REFERENCES categories ON DELETE SET NULL,
     tags text[] NOT NULL,
     submitted_at timestamptz,
     published_revision integer,
     published_category_id uuid REFERENCES categories ON DELETE SET NULL,
     published_tags text[] NOT NULL,
     published_at timestamptz,
     republished_at timestamptz,
     execution_id uuid,
     view_count integer NOT NULL,
     CHECK ((status = 'published') = (published_revision IS NOT NULL))
   );
   CREATE INDEX articles_by_change ON articles (account_id, updated_at, id);
   CREATE INDEX articles_in_review ON articles (account_id, updated_at, id) WHERE submitted_at IS NOT NULL;
   CREATE INDEX articles_public ON articles (published_at, id) WHERE status = 'published' AND is_public;
   CREATE INDEX articles_of_site ON articles (account_id, published_at, id) WHERE status = 'published' AND is_public;
   CREATE INDEX articles_by_category ON articles (category_id) WHERE category_id IS NOT NULL;
   CREATE INDEX articles_by_published_category ON articles (published_category_id, published_at)
     WHERE published_category_id IS NOT NULL;
   CREATE INDEX articles_by_published_tags ON articles USING gin (published_tags) WITH (gin_pending_list_limit = 128);

   CREATE TABLE revisions (
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     number integer NOT NULL,
     created_by uuid,
     created_at timestamptz NOT NULL,
     execution_id uuid,
     agent text,
     title text NOT NULL,
     slug text NOT NULL,
     is_public boolean NOT NULL,
     category_id uuid REFERENCES categories ON DELETE SET NULL,
     tags text[] NOT NULL,
     custom_excerpt text,
     lead text NOT NULL,
     word_count integer NOT NULL,
     reading_time integer NOT NULL,
     seo_title text,
     seo_description text,
     canonical_url text,
     noindex boolean NOT NULL,
     cover_image_url text,
     cover_image_alt text,
     content text NOT NULL,
     html text NOT NULL,
     text text NOT NULL,
     PRIMARY KEY (article_id, number)
   );
   CREATE INDEX revisions_by_category ON revisions (category_id) WHERE category_id IS NOT NULL;

   -- An article's slug, and every one under which it has been published.
   CREATE TABLE article_slugs (
     account_id uuid NOT NULL,
     slug text NOT NULL,
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     was_published boolean NOT NULL DEFAULT false,
     public_since timestamptz,
     PRIMARY KEY (account_id, slug)
   );
   CREATE INDEX article_slugs_by_article ON article_slugs (article_id);
   CREATE INDEX article_slugs_public ON article_slugs (slug, public_since) WHERE public_since IS NOT NULL;

   CREATE TABLE article_views (
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     reader bytea NOT NULL,
     expires_at timestamptz,
     PRIMARY KEY (article_id, reader)
   );
   CREATE INDEX article_views_expiring ON article_views (expires_at) WHERE expires_at IS NOT NULL;
   CREATE TABLE view_key AS SELECT uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid()) AS key;

   -- English stems, with no stop words: "IT" and "The Who" can be found.
   CREATE TEXT SEARCH DICTIONARY stems (TEMPLATE = snowball, Language = english);
   CREATE TEXT SEARCH CONFIGURATION prose (COPY = simple);
   ALTER TEXT SEARCH CONFIGURATION prose ALTER MAPPING FOR asciiword, word WITH stems;

   -- An article's published text, and its working text if that is another. Its marks say who may find it, and by which
   -- filters. Its eras are the spans of seq that hold it, by which the index can be asked for recent entries alone.
   CREATE SEQUENCE search_seq;
   CREATE FUNCTION eras_of(seq bigint) RETURNS text[] LANGUAGE sql IMMUTABLE RETURN ARRAY[
     '8:' || (seq >> 8)::text, '10:' || (seq >> 10)::text, '12:' || (seq >> 12)::text,
     '14:' || (seq >> 14)::text, '16:' || (seq >> 16)::text, '18:' || (seq >> 18)::text];
   CREATE TABLE search_entries (
     article_id uuid NOT NULL REFERENCES articles ON DELETE CASCADE,
     revision integer NOT NULL,
     account_id uuid NOT NULL,
     seq bigint NOT NULL DEFAULT nextval('search_seq'),
     eras text[] NOT NULL GENERATED ALWAYS AS (eras_of(seq)) STORED,
     marks text[] NOT NULL,
     title_words tsvector NOT NULL,
     words tsvector NOT NULL,
     PRIMARY KEY (article_id, revision)
   ) WITH (toast_tuple_target = 8160);
   CREATE INDEX search_entries_by_words ON search_entries USING gin (words, title_words, marks, eras)
     WITH (gin_pending_list_limit = 256);

   CREATE TABLE pages (
     ${OWNED_COLUMNS},
     status text NOT NULL,
     revision integer NOT NULL,
     title text NOT NULL,
     slug text NOT NULL,
     lead text NOT NULL,
     seo_title text,
     seo_description text,
     canonical_url text,
     noindex boolean NOT NULL,
     published_at timestamptz,
     execution_id uuid,
     words tsvector,
     content text NOT NULL,
     html text NOT NULL,
     CONSTRAINT page_slug UNIQUE (account_id, slug)
   )`,
);
