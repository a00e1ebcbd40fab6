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

-- migration Bots1797762960000
CREATE TABLE chat_bots (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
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
   )

-- migration Chat1797763020000
CREATE TABLE conversations (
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
   )

-- migration Webhooks1797763800000
CREATE TABLE webhook_endpoints (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     url text NOT NULL,
     description text NOT NULL,
     event_types text[] NOT NULL,
     enabled boolean NOT NULL,
     owner jsonb NOT NULL,
     off_cause text,
     off_reason text,
     failing_since timestamptz,
     last_success_at timestamptz,
     -- When a worker should next take it. Null while nothing is pending.
     due_at timestamptz,
     resting_until timestamptz,
     lease_id uuid,
     lease_until timestamptz
   );
   CREATE INDEX webhook_endpoints_by_account ON webhook_endpoints (account_id, id);
   CREATE INDEX webhook_endpoints_due ON webhook_endpoints (due_at) WHERE due_at IS NOT NULL;

   -- What the vault holds. A row outlives its endpoint, until the secret has been destroyed there.
   CREATE TABLE webhook_secrets (
     id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     endpoint_id uuid REFERENCES webhook_endpoints ON DELETE SET NULL,
     expires_at timestamptz
   );
   CREATE INDEX webhook_secrets_by_endpoint ON webhook_secrets (endpoint_id);
   CREATE INDEX webhook_secrets_expiring ON webhook_secrets (expires_at) WHERE expires_at IS NOT NULL;

   CREATE TABLE webhook_event_types (
     type text PRIMARY KEY,
     extension text NOT NULL,
     description text NOT NULL,
     permission text NOT NULL
   );

   -- Events of which it is not yet known who may be told.
   CREATE TABLE webhook_events (
     id uuid PRIMARY KEY,
     account_id uuid NOT NULL,
     type text NOT NULL,
     extension text,
     occurred_at timestamptz NOT NULL,
     payload text NOT NULL,
     needs jsonb NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     due_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX webhook_events_due ON webhook_events (due_at);

   CREATE TABLE webhook_deliveries (
     id uuid PRIMARY KEY,
     endpoint_id uuid NOT NULL REFERENCES webhook_endpoints ON DELETE CASCADE,
     type text NOT NULL,
     payload text NOT NULL,
     needs jsonb NOT NULL,
     status text NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     next_attempt_at timestamptz,
     attempt_count integer NOT NULL DEFAULT 0,
     -- Since it was made or last replayed.
     failures integer NOT NULL DEFAULT 0,
     response_status integer,
     error text,
     CHECK ((status = 'pending') = (next_attempt_at IS NOT NULL))
   );
   CREATE INDEX webhook_deliveries_by_endpoint ON webhook_deliveries (endpoint_id, id);
   CREATE INDEX webhook_deliveries_pending ON webhook_deliveries (endpoint_id, next_attempt_at) WHERE status = 'pending';
   CREATE INDEX webhook_deliveries_failed ON webhook_deliveries (endpoint_id, id) WHERE status = 'failed';
   CREATE INDEX webhook_deliveries_age ON webhook_deliveries (created_at);

   CREATE TABLE webhook_attempts (
     delivery_id uuid NOT NULL REFERENCES webhook_deliveries ON DELETE CASCADE,
     number integer NOT NULL,
     started_at timestamptz NOT NULL,
     duration_ms integer NOT NULL,
     response_status integer,
     response_body text,
     error text,
     PRIMARY KEY (delivery_id, number)
   )
