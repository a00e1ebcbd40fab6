import { migration } from '#lib/database';

export const providerHealth = migration(
  'ProviderHealth',
  '2026-12-20T16:12Z',
  `CREATE TABLE model_health (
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
   )`,
);
