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

-- migration Workforces1797559200000
CREATE TABLE providers (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     type text NOT NULL,
     base_url text NOT NULL,
     key_version integer,
     models jsonb NOT NULL,
     preset boolean NOT NULL,
     label text
   );
   CREATE INDEX providers_by_account ON providers (account_id, id);
   CREATE UNIQUE INDEX providers_one_preset ON providers (preset) WHERE preset;

   CREATE TABLE discarded_keys (provider_id uuid PRIMARY KEY, account_id uuid NOT NULL);

   CREATE TABLE agents (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     instructions text NOT NULL,
     provider_id uuid NOT NULL CONSTRAINT agents_provider REFERENCES providers,
     model text NOT NULL,
     fallback_provider_id uuid CONSTRAINT agents_fallback_provider REFERENCES providers,
     fallback_model text,
     tools text[] NOT NULL,
     limits jsonb NOT NULL
   );
   CREATE INDEX agents_by_account ON agents (account_id, id);
   CREATE INDEX agents_by_provider ON agents (provider_id);
   CREATE INDEX agents_by_fallback ON agents (fallback_provider_id);

   CREATE TABLE workforces (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     description text NOT NULL,
     leader_id uuid NOT NULL,
     approval text NOT NULL,
     secrets text[] NOT NULL,
     limits jsonb NOT NULL,
     sample_objective text,
     preset boolean NOT NULL
   );
   CREATE INDEX workforces_by_account ON workforces (account_id, id);

   CREATE TABLE workforce_members (
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     agent_id uuid NOT NULL CONSTRAINT members_agent REFERENCES agents,
     position integer NOT NULL,
     PRIMARY KEY (workforce_id, agent_id)
   );
   CREATE INDEX members_by_agent ON workforce_members (agent_id)

-- migration Executions1797559260000
CREATE TABLE executions (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     workforce_id uuid NOT NULL,
     workforce_name text NOT NULL,
     objective text NOT NULL,
     acceptance_criteria text[] NOT NULL,
     labels text[] NOT NULL,
     limits jsonb NOT NULL,
     team jsonb NOT NULL,
     starter jsonb NOT NULL,
     origin jsonb,
     request_id text,

     -- The rest is derived from the steps, in the statement that appends them.
     last_seq integer NOT NULL,
     status text NOT NULL,
     phase text NOT NULL,
     waiting_for text,
     halt_cause text,
     result text,
     error text,
     review json,
     credits_charged bigint NOT NULL,
     ended_at timestamptz,
     closed boolean NOT NULL
   ) WITH (fillfactor = 70);
   CREATE INDEX executions_by_account ON executions (account_id, id);
   CREATE INDEX executions_by_workforce ON executions (workforce_id, id);
   CREATE INDEX executions_under_way ON executions (account_id, status) WHERE ended_at IS NULL;

   -- json, unlike jsonb, keeps any text, a NUL included.
   CREATE TABLE steps (
     execution_id uuid NOT NULL,
     seq integer NOT NULL,
     created_at timestamptz NOT NULL,
     type text NOT NULL,
     thread text,
     agent text,
     data json NOT NULL,
     PRIMARY KEY (execution_id, seq)
   );
   CREATE FUNCTION refuse_step_change() RETURNS trigger LANGUAGE plpgsql AS
     $$ BEGIN RAISE EXCEPTION 'Steps are append-only.'; END $$;
   CREATE TRIGGER steps_are_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON steps
     FOR EACH STATEMENT EXECUTE FUNCTION refuse_step_change();

   -- A row for each thread that has work to do. One that waits for a person has none.
   CREATE SEQUENCE fences;
   CREATE TABLE threads (
     execution_id uuid NOT NULL,
     key text NOT NULL,
     account_id uuid NOT NULL,
     run_at timestamptz NOT NULL DEFAULT now(),
     credits_needed bigint,
     budget_id uuid,
     fence bigint,
     lease_until timestamptz,
     broken_fences bigint[] NOT NULL DEFAULT '{}',
     PRIMARY KEY (execution_id, key)
   ) WITH (fillfactor = 70, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000);
   CREATE INDEX threads_to_run ON threads (account_id, execution_id) WHERE credits_needed IS NULL;
   CREATE INDEX threads_short_of_credits ON threads (account_id, credits_needed) WHERE credits_needed IS NOT NULL;

   -- The system's switch has the nil UUID for its account.
   CREATE TABLE kill_switches (
     account_id uuid PRIMARY KEY,
     reason text NOT NULL,
     engaged_by uuid NOT NULL,
     since timestamptz NOT NULL DEFAULT now()
   );
   CREATE TABLE resumptions (execution_id uuid PRIMARY KEY, asked_by uuid NOT NULL, cause text NOT NULL);

   -- The accounts that have a job in the queue. It is rebuilt if lost, so it need not survive a crash.
   CREATE UNLOGGED TABLE turns (
     account_id uuid PRIMARY KEY,
     job_id uuid NOT NULL,
     queued_at timestamptz NOT NULL DEFAULT now()
   )

-- migration SharedProviders1797559500000
ALTER TABLE providers ADD COLUMN shared boolean NOT NULL DEFAULT false;
   CREATE INDEX providers_shared ON providers (id) WHERE shared;

   UPDATE providers SET models = (
     SELECT jsonb_agg('{"call_price": 0}' || model ORDER BY position)
     FROM jsonb_array_elements(models) WITH ORDINALITY AS offered (model, position)
   ) WHERE models <> '[]'

-- migration Board1797561000000
CREATE TYPE task_priority AS ENUM ('low', 'normal', 'high', 'urgent');
   CREATE TABLE tasks (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     title text NOT NULL,
     description text NOT NULL,
     acceptance_criteria text[] NOT NULL,
     priority task_priority NOT NULL,
     status text NOT NULL,
     reason text NOT NULL,
     moved_at timestamptz NOT NULL,
     starter jsonb,
     execution_id uuid,
     proposed_in uuid,
     proposing_call text,
     CHECK ((starter IS NOT NULL) = (status IN ('todo', 'in_progress')))
   );
   CREATE INDEX tasks_in_order ON tasks (workforce_id, status, priority DESC, moved_at, id);
   CREATE UNIQUE INDEX tasks_one_in_progress ON tasks (workforce_id) WHERE status = 'in_progress';
   CREATE UNIQUE INDEX tasks_by_call ON tasks (proposed_in, proposing_call) WHERE proposed_in IS NOT NULL;

   CREATE TABLE task_moves (
     task_id uuid NOT NULL REFERENCES tasks ON DELETE CASCADE,
     seq integer NOT NULL,
     created_at timestamptz NOT NULL,
     from_status text,
     to_status text NOT NULL,
     user_id uuid,
     agent text,
     execution_id uuid,
     reason text NOT NULL,
     PRIMARY KEY (task_id, seq)
   );

   -- A workforce has a row once its autonomous mode has been set. The mode is on while it has a starter.
   CREATE TABLE boards (
     workforce_id uuid PRIMARY KEY REFERENCES workforces ON DELETE CASCADE,
     interval_minutes integer NOT NULL,
     starter jsonb,
     next_run_at timestamptz,
     refusal text,
     CHECK ((starter IS NULL) = (next_run_at IS NULL))
   );
   CREATE INDEX boards_due ON boards (next_run_at) WHERE next_run_at IS NOT NULL

-- migration Triggers1797561060000
CREATE TABLE triggers (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     name text NOT NULL,
     kind text NOT NULL,
     enabled boolean NOT NULL,
     objective text NOT NULL,
     acceptance_criteria text[] NOT NULL,
     limits jsonb NOT NULL,
     starter jsonb NOT NULL,
     refusal text,
     cron jsonb,
     next_run_at timestamptz,
     webhook jsonb,
     secret_id uuid,
     CHECK ((kind = 'cron') = (cron IS NOT NULL) AND (cron IS NULL) = (webhook IS NOT NULL AND secret_id IS NOT NULL))
   );
   CREATE INDEX triggers_by_workforce ON triggers (workforce_id, id);
   CREATE INDEX triggers_due ON triggers (next_run_at) WHERE next_run_at IS NOT NULL;

   CREATE TABLE firings (
     id uuid PRIMARY KEY,
     trigger_id uuid NOT NULL REFERENCES triggers ON DELETE CASCADE,
     created_at timestamptz NOT NULL DEFAULT now(),
     outcome text NOT NULL,
     reason text NOT NULL,
     execution_id uuid,
     due_at timestamptz,
     event text,
     delivery_id text
   );
   CREATE INDEX firings_by_outcome ON firings (trigger_id, outcome, id);

   -- What a trigger has been sent. One that started an execution stays, since GitHub's signatures never expire.
   CREATE TABLE deliveries (
     trigger_id uuid NOT NULL REFERENCES triggers ON DELETE CASCADE,
     key bytea NOT NULL,
     event text,
     execution_id uuid,
     created_at timestamptz NOT NULL DEFAULT now(),
     PRIMARY KEY (trigger_id, key)
   );
   CREATE INDEX deliveries_started ON deliveries (trigger_id, created_at) WHERE execution_id IS NOT NULL;
   CREATE INDEX deliveries_not_started ON deliveries (created_at) WHERE execution_id IS NULL;

   -- Signing secrets to destroy in the vault. The database notes them, so a workforce's removal cannot miss one.
   CREATE TABLE discarded_signing_secrets (
     secret_id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     destroy_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE FUNCTION discard_signing_secret() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
     IF OLD.secret_id IS DISTINCT FROM NEW.secret_id THEN
       INSERT INTO discarded_signing_secrets VALUES (OLD.secret_id, OLD.account_id);
     END IF;
     RETURN NULL;
   END $$;
   CREATE TRIGGER triggers_discard_secrets AFTER DELETE OR UPDATE OF secret_id ON triggers
     FOR EACH ROW EXECUTE FUNCTION discard_signing_secret()

-- migration Memory1797564600000
DO $$ BEGIN CREATE EXTENSION IF NOT EXISTS vector;
   EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege THEN NULL; END $$;

   CREATE TABLE memory_documents (
     id uuid PRIMARY KEY,
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     created_by uuid NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     name text NOT NULL,
     format text NOT NULL,
     size integer NOT NULL,
     sha256 text NOT NULL,
     warning text,
     UNIQUE (workforce_id, sha256)
   );

   -- A search reads the words of all of a workforce's entries, so rows are kept whole and uncompressed.
   CREATE TABLE memory_entries (
     id uuid PRIMARY KEY,
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     created_by uuid,
     created_at timestamptz NOT NULL DEFAULT now(),
     kind text NOT NULL,
     document_id uuid REFERENCES memory_documents ON DELETE CASCADE,
     execution_id uuid,
     note_key text,
     words tsvector NOT NULL,
     text text NOT NULL
   ) WITH (toast_tuple_target = 8160);
   CREATE INDEX memory_entries_by_workforce ON memory_entries (workforce_id, id);
   CREATE INDEX memory_entries_by_document ON memory_entries (document_id) WHERE document_id IS NOT NULL;
   CREATE INDEX memory_entries_learned ON memory_entries (workforce_id, id) WHERE execution_id IS NOT NULL;
   CREATE UNIQUE INDEX memory_entries_by_note ON memory_entries (execution_id, note_key) WHERE execution_id IS NOT NULL;

   -- A workforce's embedding model. Another model or dimension is another row, which takes the old vectors with it.
   CREATE TABLE memory_spaces (
     id uuid PRIMARY KEY,
     workforce_id uuid NOT NULL UNIQUE REFERENCES workforces ON DELETE CASCADE,
     provider_id uuid NOT NULL CONSTRAINT memory_provider REFERENCES providers,
     model text NOT NULL,
     chosen_by jsonb NOT NULL,
     dimensions integer,
     dimension_changes integer NOT NULL DEFAULT 0,
     positions integer NOT NULL DEFAULT 0,
     last_error text
   );
   CREATE INDEX memory_spaces_by_provider ON memory_spaces (provider_id);

   -- real[] needs no extension, and pgvector casts it.
   CREATE TABLE memory_vectors (
     entry_id uuid PRIMARY KEY REFERENCES memory_entries ON DELETE CASCADE,
     space_id uuid NOT NULL REFERENCES memory_spaces ON DELETE CASCADE,
     position integer NOT NULL,
     sketch bytea NOT NULL,
     unit real[] NOT NULL,
     UNIQUE (space_id, position)
   );
   ALTER TABLE memory_vectors ALTER sketch SET STORAGE MAIN, ALTER unit SET STORAGE EXTERNAL;

   -- Someone's request to embed the entries in its backlog.
   CREATE TABLE memory_jobs (
     id uuid PRIMARY KEY,
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     starter jsonb NOT NULL,
     run_at timestamptz NOT NULL DEFAULT now(),
     failures integer NOT NULL DEFAULT 0,
     batch_size integer
   );
   CREATE INDEX memory_jobs_by_workforce ON memory_jobs (workforce_id);
   CREATE INDEX memory_jobs_due ON memory_jobs (run_at);
   CREATE TABLE memory_backlog (
     entry_id uuid PRIMARY KEY REFERENCES memory_entries ON DELETE CASCADE,
     job_id uuid NOT NULL REFERENCES memory_jobs ON DELETE CASCADE,
     refusals integer NOT NULL DEFAULT 0
   );
   CREATE INDEX memory_backlog_by_job ON memory_backlog (job_id, refusals, entry_id);

   -- An embedding call that may have a hold. It outlives its workforce, so that the hold is always closed.
   CREATE TABLE memory_calls (
     id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     exclusive_to uuid UNIQUE,
     lease_until timestamptz NOT NULL,
     abandoned boolean NOT NULL DEFAULT false,
     bill jsonb
   )

-- migration HeldEvents1797573600000
ALTER TABLE outbox ADD held_until timestamptz

-- migration RestrictedAgents1797642000000
ALTER TABLE agents
     ADD restricted boolean NOT NULL DEFAULT false,
     ADD assigned_user_ids uuid[] NOT NULL DEFAULT '{}'

-- migration TracedEvents1797735600000
ALTER TABLE outbox ADD traceparent text

-- migration ExecutionTraces1797736200000
ALTER TABLE executions ADD traceparent text, ADD trace_id text

-- migration ExecutionLists1797748800000
CREATE INDEX executions_by_status ON executions (account_id, status, id);
   CREATE INDEX executions_by_starter ON executions (created_by, account_id, id);
   
  DO $$ BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    -- Every search reads all of the pending list.
    CREATE INDEX executions_by_objective ON executions USING gin ((lower(objective)) gin_trgm_ops) WITH (gin_pending_list_limit = 128);
  EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege OR undefined_object THEN
    RAISE WARNING 'The index executions_by_objective needs the extension pg_trgm, and was not made.';
  END $$

-- migration ToolMatrix1797760800000
ALTER TABLE agents
     ADD ask_tools text[] NOT NULL DEFAULT '{}',
     ADD deny_tools text[] NOT NULL DEFAULT '{}'

-- migration ExtensionTools1797762000000
-- Every tool that an extension has ever announced. An agent's lists may go on naming one while it is off.
   CREATE TABLE extension_tools (
     extension text NOT NULL,
     name text NOT NULL,
     PRIMARY KEY (extension, name)
   )

-- migration MemorySources1797762060000
-- A key under which an extension keeps a text. It outlives its document, so that a late call cannot bring that back.
   CREATE TABLE memory_sources (
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     extension text NOT NULL,
     key text NOT NULL,
     version bigint NOT NULL,
     document_id uuid UNIQUE REFERENCES memory_documents ON DELETE SET NULL,
     path text,
     PRIMARY KEY (workforce_id, extension, key)
   )

-- migration SandboxHosts1797768000000
ALTER TABLE workforces ADD sandbox_hosts text[] NOT NULL DEFAULT '{}'

-- migration SecretUses1797771600000
CREATE TABLE secret_uses (
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     secret_id uuid NOT NULL,
     version integer NOT NULL,
     first_used_at timestamptz NOT NULL DEFAULT clock_timestamp(),
     last_used_at timestamptz NOT NULL DEFAULT clock_timestamp(),
     PRIMARY KEY (workforce_id, secret_id, version)
   )

-- migration SoloWork1797774300000
ALTER TABLE executions ADD agent_id uuid;

   -- An agent that works alone has its uses under its own id, so they go with a row of either table.
   ALTER TABLE secret_uses DROP CONSTRAINT secret_uses_workforce_id_fkey;
   CREATE FUNCTION forget_secret_uses() RETURNS trigger LANGUAGE plpgsql AS
     $$ BEGIN DELETE FROM secret_uses WHERE workforce_id = OLD.id; RETURN NULL; END $$;
   CREATE TRIGGER forget_secret_uses AFTER DELETE ON workforces FOR EACH ROW EXECUTE FUNCTION forget_secret_uses();
   CREATE TRIGGER forget_secret_uses AFTER DELETE ON agents FOR EACH ROW EXECUTE FUNCTION forget_secret_uses()

-- migration McpServers1797775200000
CREATE TABLE mcp_servers (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     description text NOT NULL,
     transport text NOT NULL,
     address jsonb NOT NULL,
     enabled boolean NOT NULL,
     effects jsonb NOT NULL,
     timeout_seconds integer NOT NULL,
     offered_to jsonb NOT NULL
   );
   CREATE INDEX mcp_servers_by_account ON mcp_servers (account_id, id);
   CREATE UNIQUE INDEX mcp_servers_name ON mcp_servers (account_id, name) WHERE transport = 'http';
   CREATE UNIQUE INDEX mcp_commands_name ON mcp_servers (name) WHERE transport = 'stdio';

   CREATE TABLE mcp_attachments (
     workforce_id uuid NOT NULL REFERENCES workforces ON DELETE CASCADE,
     server_id uuid NOT NULL REFERENCES mcp_servers ON DELETE CASCADE,
     account_id uuid NOT NULL,
     name text NOT NULL,
     state text NOT NULL DEFAULT 'unknown',
     error text,
     stderr text,
     software text,
     tools json NOT NULL DEFAULT '[]',
     tool_count integer NOT NULL DEFAULT 0,
     digest text NOT NULL DEFAULT '',
     left_out text[] NOT NULL DEFAULT '{}',
     listed_at timestamptz,
     refresh_at timestamptz NOT NULL DEFAULT now(),
     created_at timestamptz NOT NULL DEFAULT now(),
     CONSTRAINT mcp_attachments_name PRIMARY KEY (workforce_id, name)
   );
   CREATE INDEX mcp_attachments_by_server ON mcp_attachments (server_id)

-- migration DataSources1797778800000
CREATE TABLE data_sources (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     slug text NOT NULL,
     preset text,
     name text NOT NULL,
     description text NOT NULL,
     category text NOT NULL,
     base_url text NOT NULL,
     enabled boolean NOT NULL,
     priority integer NOT NULL,
     endpoints jsonb NOT NULL,
     endpoints_only boolean NOT NULL,
     default_params jsonb NOT NULL,
     headers jsonb NOT NULL,
     quotas jsonb NOT NULL,
     timeout_seconds integer NOT NULL,
     test_path text NOT NULL,
     check_every_minutes integer,
     next_check_at timestamptz,
     checker jsonb NOT NULL,
     health text NOT NULL,
     health_since timestamptz NOT NULL,
     health_version integer NOT NULL,
     credentials_added integer NOT NULL,
     meter jsonb NOT NULL,
     CONSTRAINT data_sources_slug UNIQUE (account_id, slug)
   );
   CREATE INDEX data_sources_due ON data_sources (next_check_at) WHERE next_check_at IS NOT NULL;

   CREATE TABLE source_days (
     source_id uuid NOT NULL REFERENCES data_sources ON DELETE CASCADE,
     day date NOT NULL,
     sent integer NOT NULL,
     refused integer NOT NULL,
     PRIMARY KEY (source_id, day)
   );

   CREATE TABLE source_observations (
     id uuid NOT NULL,
     source_id uuid NOT NULL REFERENCES data_sources ON DELETE CASCADE,
     seq bigint GENERATED ALWAYS AS IDENTITY,
     created_at timestamptz NOT NULL DEFAULT now(),
     kind text NOT NULL,
     outcome text NOT NULL,
     status integer,
     latency_ms integer NOT NULL,
     error text,
     credential_id uuid,
     health text NOT NULL,
     -- Whether it says something of the source as it is now set up.
     counts boolean NOT NULL,
     PRIMARY KEY (source_id, seq)
   );

   CREATE TABLE source_health_changes (
     source_id uuid NOT NULL REFERENCES data_sources ON DELETE CASCADE,
     version integer NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     previous text NOT NULL,
     health text NOT NULL,
     PRIMARY KEY (source_id, version)
   );

   CREATE TABLE source_credentials (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     source_id uuid NOT NULL REFERENCES data_sources ON DELETE CASCADE,
     name text NOT NULL,
     version integer NOT NULL,
     origin text NOT NULL,
     scheme text NOT NULL,
     parameter text,
     username text,
     secret text,
     is_default boolean NOT NULL,
     test_passed boolean,
     tested_at timestamptz,
     UNIQUE (source_id, version)
   );
   CREATE UNIQUE INDEX source_credentials_default ON source_credentials (source_id) WHERE is_default;

   -- The values that the vault holds. One whose credential is gone, or was never made, is destroyed.
   CREATE TABLE source_values (
     id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     credential_id uuid UNIQUE REFERENCES source_credentials ON DELETE SET NULL,
     spared_until timestamptz NOT NULL
   );
   CREATE INDEX source_values_unused ON source_values (spared_until) WHERE credential_id IS NULL

-- migration OpenRequests1797783060000
ALTER TABLE executions ADD open_requests integer NOT NULL DEFAULT 0

-- migration ProviderHealth1797783120000
CREATE TABLE model_health (
     provider_id uuid NOT NULL REFERENCES providers ON DELETE CASCADE,
     model text NOT NULL,
     failures_in_a_row integer NOT NULL,
     answered_at timestamptz,
     failed_at timestamptz,
     paused_until timestamptz,
     PRIMARY KEY (provider_id, model)
   );

   CREATE TABLE model_failures (
     provider_id uuid NOT NULL REFERENCES providers ON DELETE CASCADE,
     id uuid NOT NULL,
     model text NOT NULL,
     status integer,
     message text NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     PRIMARY KEY (provider_id, id)
   )

-- migration TasksByAccount1797787380000
CREATE INDEX tasks_by_account ON tasks (account_id, status, moved_at DESC, id DESC)
