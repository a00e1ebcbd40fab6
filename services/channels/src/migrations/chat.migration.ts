import { migration, OWNED_COLUMNS } from '#lib/database';

export const botTables = migration(
  'Bots',
  '2026-12-20T10:36Z',
  `CREATE TABLE chat_bots (
     ${OWNED_COLUMNS},
     platform text NOT NULL,
     name text NOT NULL,
     epoch uuid NOT NULL,
     self jsonb NOT NULL,
     api_base text,
     enabled boolean NOT NULL,
     polling boolean NOT NULL,
     groups boolean NOT NULL,
     talks_to jsonb,
     is_failing boolean NOT NULL,
     last_message_at timestamptz,
     last_error text,
     last_error_at timestamptz,
     cursor text,
     poller uuid,
     polled_until timestamptz
   );
   CREATE INDEX ON chat_bots (account_id, id);
   CREATE INDEX ON chat_bots (polled_until) WHERE enabled AND polling;

   CREATE TABLE spent_epochs (
     epoch uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     due_at timestamptz NOT NULL
   )`,
);

export const chatTables = migration(
  'Chat',
  '2026-12-20T10:37Z',
  `CREATE TABLE conversations (
     id uuid PRIMARY KEY,
     bot_id uuid NOT NULL REFERENCES chat_bots ON DELETE CASCADE,
     chat text NOT NULL,
     workspace text NOT NULL,
     sender_id text NOT NULL,
     is_private boolean NOT NULL,
     address jsonb NOT NULL,
     seq integer NOT NULL DEFAULT 0,
     link_id uuid,
     user_id uuid,
     notify boolean NOT NULL DEFAULT false,
     recollection json,
     work_ids uuid[] NOT NULL DEFAULT '{}',
     heard_at timestamptz NOT NULL DEFAULT now(),
     UNIQUE (bot_id, chat, workspace, sender_id)
   );
   CREATE INDEX ON conversations (user_id);

   CREATE TABLE chat_jobs (
     id bigserial PRIMARY KEY,
     bot_id uuid NOT NULL,
     conversation_id uuid NOT NULL REFERENCES conversations ON DELETE CASCADE,
     lane text NOT NULL,
     key uuid NOT NULL,
     batch uuid,
     message_id text,
     task json,
     asks text,
     tries integer NOT NULL DEFAULT 0,
     created_at timestamptz NOT NULL DEFAULT now(),
     due_at timestamptz NOT NULL DEFAULT now(),
     begun_at timestamptz,
     leased_until timestamptz,
     frees_at timestamptz NOT NULL DEFAULT 'infinity',
     UNIQUE (bot_id, message_id)
   );
   CREATE INDEX ON chat_jobs (id) WHERE task IS NOT NULL;
   CREATE INDEX ON chat_jobs (bot_id) WHERE task IS NOT NULL;
   CREATE INDEX ON chat_jobs (lane, frees_at);
   CREATE INDEX ON chat_jobs (conversation_id);

   CREATE TABLE chat_tallies (
     key text PRIMARY KEY,
     count integer NOT NULL,
     ends_at timestamptz NOT NULL
   )`,
);
