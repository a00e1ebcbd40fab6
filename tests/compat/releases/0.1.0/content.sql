-- migration Events1797552000000
CREATE TABLE outbox (
       id uuid PRIMARY KEY,
       subject text NOT NULL,
       payload text NOT NULL,
       request_id text,
       created_at timestamptz NOT NULL DEFAULT clock_timestamp()
     );
     CREATE TABLE handled_events (
       id text PRIMARY KEY,
       handled_at timestamptz NOT NULL DEFAULT now()
     );
     CREATE INDEX handled_events_age ON handled_events (handled_at);
     CREATE TABLE parked_events (
       id uuid PRIMARY KEY,
       event_id text NOT NULL UNIQUE,
       type text NOT NULL,
       payload text NOT NULL,
       error text NOT NULL,
       parked_at timestamptz NOT NULL DEFAULT now()
     )

-- migration Idempotency1797552060000
CREATE TABLE idempotency_keys (
       key bytea PRIMARY KEY,
       input_hash bytea NOT NULL,
       result json,
       created_at timestamptz NOT NULL DEFAULT now()
     );
     CREATE INDEX idempotency_keys_age ON idempotency_keys (created_at)

-- migration HeldEvents1797573600000
ALTER TABLE outbox ADD held_until timestamptz

-- migration TracedEvents1797735600000
ALTER TABLE outbox ADD traceparent text

-- migration Articles1797760800000
CREATE TABLE sites (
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
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     parent_id uuid CONSTRAINT category_parent REFERENCES categories,
     name text NOT NULL,
     slug text NOT NULL,
     description text NOT NULL,
     position integer NOT NULL,
     CONSTRAINT category_slug UNIQUE (account_id, slug)
   );
   CREATE INDEX categories_by_parent ON categories (parent_id);

   CREATE TABLE articles (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
   )

-- migration Tags1797760860000
CREATE FUNCTION retagged(tags text[], gone text, instead text) RETURNS text[] LANGUAGE sql IMMUTABLE RETURN CASE
     WHEN instead IS NULL OR instead = ANY (tags) THEN array_remove(tags, gone) ELSE array_replace(tags, gone, instead) END

-- migration Attachments1797761400000
CREATE TABLE attachments (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
   ALTER TABLE attachment_pieces ALTER bytes SET STORAGE EXTERNAL

-- migration Comments1797761460000
CREATE TABLE comments (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
   )

-- migration Workflows1797761520000
CREATE TABLE workflows (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
   )

-- migration Feeds1797762120000
-- It outlives its article, and its own removal, until the memory is known to hold nothing of it.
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
   CREATE INDEX feeds_due ON feeds (run_at) WHERE run_at IS NOT NULL OR article_id IS NULL
