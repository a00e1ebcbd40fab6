import { migration, OWNED_COLUMNS } from '#lib/database';

export const webhooksSchema = migration(
  'Webhooks',
  '2026-12-20T10:50Z',
  `CREATE TABLE webhook_endpoints (
     ${OWNED_COLUMNS},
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
   )`,
);
