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

-- migration Accounts1797559200000
CREATE TABLE accounts (
     id uuid PRIMARY KEY,
     name text NOT NULL,
     is_first boolean NOT NULL,
     founder_id uuid NOT NULL,
     plan_version bigint,
     created_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE UNIQUE INDEX accounts_first ON accounts (is_first) WHERE is_first;

   CREATE TABLE users (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     email text NOT NULL CONSTRAINT users_email UNIQUE CHECK (email = lower(btrim(email))),
     name text NOT NULL,
     kind text NOT NULL DEFAULT 'person' CHECK (kind IN ('person', 'machine')),
     password_hash text,
     status text NOT NULL CHECK (status IN ('active', 'suspended')),
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   );
   CREATE INDEX ON users (account_id, id);

   -- Has its one row if the first administrator's password was generated.
   CREATE TABLE generated_password (
     only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
     told_at timestamptz
   )

-- migration Roles1797559260000
CREATE TABLE roles (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     description text NOT NULL,
     kind text NOT NULL CHECK (kind IN ('system', 'plan', 'custom')),
     is_essential boolean NOT NULL,
     permissions text[] NOT NULL,
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   );
   CREATE UNIQUE INDEX roles_name ON roles (account_id, lower(name));
   CREATE UNIQUE INDEX roles_plan ON roles (account_id) WHERE kind = 'plan';

   CREATE TABLE role_assignments (
     user_id uuid REFERENCES users ON DELETE CASCADE,
     role_id uuid REFERENCES roles ON DELETE CASCADE,
     PRIMARY KEY (user_id, role_id)
   );
   CREATE INDEX ON role_assignments (role_id);

   -- Each user with every role they hold. The plan's role is the account's, so no user can miss it or lose it.
   CREATE VIEW holders AS
   SELECT users.id AS user_id, users.account_id, users.email, users.name, users.status,
     (SELECT coalesce(json_agg(held ORDER BY held.name), '[]') FROM (
        SELECT roles.id, roles.name, roles.kind, roles.permissions
        FROM role_assignments JOIN roles ON roles.id = role_id WHERE role_assignments.user_id = users.id
        UNION ALL
        SELECT roles.id, roles.name, roles.kind, roles.permissions
        FROM roles WHERE roles.account_id = users.account_id AND roles.kind = 'plan'
      ) held) AS roles
   FROM users

-- migration Credentials1797559320000
CREATE TABLE sign_ins (
     id uuid PRIMARY KEY,
     user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     created_at timestamptz NOT NULL DEFAULT now(),
     expires_at timestamptz NOT NULL,
     revoked_at timestamptz
   );
   CREATE INDEX ON sign_ins (user_id);
   CREATE INDEX ON sign_ins (expires_at);

   CREATE TABLE refresh_tokens (
     hash bytea PRIMARY KEY,
     sign_in_id uuid NOT NULL REFERENCES sign_ins ON DELETE CASCADE,
     expires_at timestamptz NOT NULL,
     used_at timestamptz
   );
   CREATE INDEX ON refresh_tokens (sign_in_id);
   CREATE INDEX ON refresh_tokens (expires_at);

   CREATE TABLE personal_access_tokens (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     hash bytea NOT NULL UNIQUE,
     hint text NOT NULL,
     scopes text[] NOT NULL,
     lineage uuid[] NOT NULL,
     expires_at timestamptz NOT NULL,
     last_used_at timestamptz,
     revoked_at timestamptz,
     FOREIGN KEY (created_by) REFERENCES users ON DELETE CASCADE
   );
   CREATE INDEX ON personal_access_tokens (created_by, id)

-- migration InheritanceAndGroups1797563400000
ALTER TABLE roles
     ADD inherits uuid[] NOT NULL DEFAULT '{}',
     ADD inherited_permissions text[] NOT NULL DEFAULT '{}';

   CREATE TABLE groups (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     description text NOT NULL,
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   );
   CREATE UNIQUE INDEX groups_name ON groups (account_id, lower(name));

   CREATE TABLE group_roles (
     group_id uuid REFERENCES groups ON DELETE CASCADE,
     role_id uuid REFERENCES roles ON DELETE CASCADE,
     PRIMARY KEY (group_id, role_id)
   );
   CREATE INDEX ON group_roles (role_id);

   CREATE TABLE group_members (
     group_id uuid REFERENCES groups ON DELETE CASCADE,
     user_id uuid REFERENCES users ON DELETE CASCADE,
     PRIMARY KEY (group_id, user_id)
   );
   CREATE INDEX ON group_members (user_id);

   -- A row for each way in which a user has a role, so a pair can repeat.
   CREATE VIEW holdings AS
   SELECT user_id, role_id FROM role_assignments
   UNION ALL
   SELECT user_id, role_id FROM group_members JOIN group_roles USING (group_id);

   CREATE OR REPLACE VIEW holders AS
   SELECT users.id AS user_id, users.account_id, users.email, users.name, users.status,
     (SELECT coalesce(json_agg(held ORDER BY held.name), '[]') FROM (
        SELECT roles.id, roles.name, roles.kind, roles.permissions || roles.inherited_permissions AS permissions
        FROM roles WHERE roles.id = ANY (ARRAY(SELECT role_id FROM holdings WHERE holdings.user_id = users.id))
        UNION ALL
        SELECT roles.id, roles.name, roles.kind, roles.permissions
        FROM roles WHERE roles.account_id = users.account_id AND roles.kind = 'plan'
      ) held) AS roles
   FROM users

-- migration Catalogue1797564000000
-- What each service last announced. The broker may lose its copy while the service is down.
   CREATE TABLE announced_permissions (
     service text PRIMARY KEY,
     permissions text[] NOT NULL
   );

   CREATE TABLE registered_resources (
     name text PRIMARY KEY,
     description text NOT NULL,
     actions text[] NOT NULL
   )

-- migration SignInSafeguards1797566400000
ALTER TABLE sign_ins
     ADD ip text,
     ADD user_agent text,
     ADD last_used_at timestamptz NOT NULL DEFAULT now();

   CREATE TABLE throttles (
     key bytea PRIMARY KEY,
     spent integer NOT NULL,
     ends_at timestamptz NOT NULL
   );
   CREATE INDEX ON throttles (ends_at);

   -- The seed itself is in the vault.
   CREATE TABLE second_factors (
     user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
     seed_version integer NOT NULL,
     confirmed_at timestamptz,
     last_step bigint NOT NULL DEFAULT 0
   );

   CREATE TABLE backup_codes (
     user_id uuid REFERENCES second_factors ON DELETE CASCADE,
     hash bytea,
     PRIMARY KEY (user_id, hash)
   )

-- migration Mail1797570000000
ALTER TABLE users ADD email_verified_at timestamptz;

   -- The subject is an invitation or a user, by the purpose.
   CREATE TABLE links (
     id uuid PRIMARY KEY,
     purpose text NOT NULL CHECK (purpose IN ('invitation', 'reset', 'verification')),
     subject_id uuid NOT NULL,
     sponsor jsonb,
     delivery text NOT NULL CHECK (delivery IN ('copied', 'queued', 'sent', 'failed')),
     expires_at timestamptz NOT NULL
   );
   CREATE INDEX ON links (subject_id);
   CREATE INDEX ON links (expires_at);

   -- Each try at mailing a link makes a token, and a try that seemed to fail may have arrived.
   CREATE TABLE link_tokens (
     hash bytea PRIMARY KEY,
     link_id uuid NOT NULL REFERENCES links ON DELETE CASCADE
   );
   CREATE INDEX ON link_tokens (link_id);

   CREATE TABLE mails (
     id uuid PRIMARY KEY,
     recipient text NOT NULL,
     subject text NOT NULL,
     body text NOT NULL,
     link_id uuid REFERENCES links ON DELETE CASCADE,
     tries integer NOT NULL DEFAULT 0,
     due_at timestamptz NOT NULL DEFAULT now(),
     expires_at timestamptz NOT NULL
   );
   CREATE INDEX ON mails (link_id);
   CREATE INDEX ON mails (expires_at)

-- migration Invitations1797570060000
CREATE TABLE invitations (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     email text NOT NULL CHECK (email = lower(btrim(email))),
     name text,
     role_ids uuid[] NOT NULL,
     new_account_name text,
     expires_at timestamptz NOT NULL,
     UNIQUE (account_id, email),
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   )

-- migration Recovery1797570120000
CREATE TABLE reset_requests (id uuid PRIMARY KEY, email text NOT NULL)

-- migration Suspensions1797570180000
ALTER TABLE accounts ADD suspended_at timestamptz;
   ALTER TABLE users ADD suspended_with_account boolean NOT NULL DEFAULT false

-- migration HeldEvents1797573600000
ALTER TABLE outbox ADD held_until timestamptz

-- migration AuditLog1797574200000
CREATE TABLE audit_records (
     account_id uuid NOT NULL,
     seq bigint NOT NULL CHECK (seq > 0),
     id uuid NOT NULL,
     occurred_at timestamptz(3) NOT NULL,
     recorded_at timestamptz(3) NOT NULL,
     service text NOT NULL,
     action text NOT NULL,
     outcome text NOT NULL,
     count integer NOT NULL,
     actor_id text,
     actor_email text,
     credential_kind text,
     credential_id text,
     ip text,
     request_id text,
     target_id text,
     details jsonb NOT NULL,
     prev_hash text NOT NULL,
     hash text NOT NULL,
     PRIMARY KEY (account_id, seq)
   );
   CREATE INDEX ON audit_records (account_id, occurred_at);
   CREATE INDEX ON audit_records (account_id, seq) WHERE action = 'audit.pruned';

   -- Where each log ends, so that the loss of its last records shows.
   CREATE TABLE audit_heads (
     account_id uuid PRIMARY KEY,
     seq bigint NOT NULL,
     hash text NOT NULL
   );

   CREATE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
   BEGIN
     RAISE 'The audit log is append-only.';
   END $$;
   CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON audit_records EXECUTE FUNCTION audit_refuse();
   CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON audit_heads EXECUTE FUNCTION audit_refuse();
   CREATE TRIGGER only_forward BEFORE UPDATE ON audit_heads FOR EACH ROW
     WHEN (NEW.seq <> OLD.seq + 1 OR NEW.account_id <> OLD.account_id) EXECUTE FUNCTION audit_refuse();

   CREATE FUNCTION audit_require_pruned() RETURNS trigger LANGUAGE plpgsql AS $$
   BEGIN
     IF EXISTS (
       SELECT FROM (SELECT account_id, max(seq) AS seq FROM gone GROUP BY 1) last
       WHERE NOT EXISTS (
         SELECT FROM audit_records
         WHERE account_id = last.account_id AND action = 'audit.pruned' AND service = 'identity'
           AND (details->>'through_seq')::bigint >= last.seq)
     ) THEN
       RAISE 'The audit log is append-only.';
     END IF;
     RETURN NULL;
   END $$;
   CREATE TRIGGER only_pruned AFTER DELETE ON audit_records REFERENCING OLD TABLE AS gone
     EXECUTE FUNCTION audit_require_pruned()

-- migration Machines1797577200000
CREATE TABLE machines (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     kind text NOT NULL CHECK (kind IN ('api_key', 'agent_key', 'service_account')),
     name text NOT NULL,
     hash bytea NOT NULL UNIQUE,
     hint text NOT NULL,
     scopes text[] NOT NULL,
     clearance text,
     made_with jsonb,
     enabled boolean NOT NULL,
     expires_at timestamptz,
     last_used_at timestamptz,
     revoked_at timestamptz,
     FOREIGN KEY (id) REFERENCES users ON DELETE CASCADE
   );
   CREATE INDEX ON machines (account_id, kind, id);
   CREATE UNIQUE INDEX machines_service_name ON machines (account_id, name)
     WHERE kind = 'service_account' AND revoked_at IS NULL;

   CREATE TABLE service_keys (
     id uuid PRIMARY KEY,
     machine_id uuid NOT NULL REFERENCES machines ON DELETE CASCADE,
     hash bytea NOT NULL UNIQUE,
     hint text NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     expires_at timestamptz NOT NULL,
     last_used_at timestamptz
   );
   CREATE INDEX ON service_keys (machine_id, id)

-- migration Policies1797642000000
CREATE TABLE policies (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     description text NOT NULL,
     effect text NOT NULL CHECK (effect IN ('allow', 'deny')),
     enabled boolean NOT NULL,
     subjects jsonb NOT NULL,
     actions text[] NOT NULL,
     resources text[] NOT NULL,
     conditions jsonb NOT NULL,
     permissions text[] NOT NULL,
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   );
   CREATE UNIQUE INDEX policies_name ON policies (account_id, lower(name));

   -- The version is random, so that one which was rolled back never comes again.
   CREATE TABLE policy_sets (
     account_id uuid PRIMARY KEY REFERENCES accounts ON DELETE CASCADE,
     version uuid NOT NULL
   );

   CREATE TABLE user_attributes (
     user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
     attributes jsonb NOT NULL
   );

   ALTER TABLE roles ADD policy_permissions text[] NOT NULL DEFAULT '{}'

-- migration Oauth1797645600000
CREATE TABLE oauth_clients (
     id uuid PRIMARY KEY,
     -- Null for a client that registered itself.
     account_id uuid,
     created_by uuid,
     created_at timestamptz NOT NULL,
     updated_at timestamptz NOT NULL,
     name text NOT NULL,
     type text NOT NULL CHECK (type IN ('confidential', 'public')),
     grant_types text[] NOT NULL,
     redirect_uris text[] NOT NULL,
     scopes text[] NOT NULL,
     hash bytea CHECK ((hash IS NULL) = (type = 'public')),
     hint text,
     enabled boolean NOT NULL,
     last_used_at timestamptz
   );
   CREATE INDEX ON oauth_clients (account_id, id);

   -- Payloads are JSON as text, since a client's state may hold a NUL, which jsonb refuses.
   CREATE TABLE oauth_requests (
     hash bytea PRIMARY KEY,
     payload text NOT NULL,
     expires_at timestamptz NOT NULL
   );

   CREATE TABLE oauth_grants (
     id uuid PRIMARY KEY,
     client_id uuid NOT NULL REFERENCES oauth_clients ON DELETE CASCADE,
     user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     scopes text[] NOT NULL,
     payload text NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     last_used_at timestamptz NOT NULL DEFAULT now(),
     expires_at timestamptz NOT NULL,
     revoked_at timestamptz
   );
   CREATE INDEX ON oauth_grants (user_id, client_id);
   CREATE INDEX ON oauth_grants (client_id);

   -- What tokens with the same grant and scopes have in common. Work that one of them starts names this.
   CREATE TABLE oauth_mandates (
     id uuid PRIMARY KEY,
     key bytea NOT NULL UNIQUE,
     client_id uuid NOT NULL REFERENCES oauth_clients ON DELETE CASCADE,
     -- Null when the client acts for itself.
     grant_id uuid REFERENCES oauth_grants ON DELETE CASCADE,
     scopes text[] NOT NULL,
     last_used_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX ON oauth_mandates (client_id);
   CREATE INDEX ON oauth_mandates (grant_id);

   CREATE TABLE oauth_tokens (
     hash bytea PRIMARY KEY,
     kind text NOT NULL,
     mandate_id uuid NOT NULL REFERENCES oauth_mandates ON DELETE CASCADE,
     payload text NOT NULL,
     expires_at timestamptz NOT NULL,
     consumed_at timestamptz,
     revoked_at timestamptz
   );
   CREATE INDEX ON oauth_tokens (mandate_id);
   CREATE INDEX ON oauth_tokens (expires_at)

-- migration SingleSignOn1797649200000
CREATE TABLE sso_connections (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     name text NOT NULL,
     slug text NOT NULL CONSTRAINT sso_connections_slug UNIQUE,
     revision integer NOT NULL,
     enabled boolean NOT NULL,
     provider jsonb NOT NULL,
     claims jsonb NOT NULL,
     allowed_domains text[] NOT NULL,
     create_users boolean NOT NULL,
     match_email text NOT NULL CHECK (match_email IN ('never', 'verified', 'trusted')),
     sponsors jsonb NOT NULL,
     FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE
   );
   CREATE INDEX ON sso_connections (account_id, id);

   -- A row without a group is a default role.
   CREATE TABLE sso_mappings (
     connection_id uuid NOT NULL REFERENCES sso_connections ON DELETE CASCADE,
     group_name text,
     role_id uuid NOT NULL REFERENCES roles ON DELETE CASCADE
   );
   CREATE INDEX ON sso_mappings (connection_id);
   CREATE INDEX ON sso_mappings (role_id);

   CREATE TABLE sso_identities (
     id uuid PRIMARY KEY,
     connection_id uuid NOT NULL REFERENCES sso_connections ON DELETE CASCADE,
     subject text NOT NULL,
     user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     email text,
     groups text[] NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now(),
     last_used_at timestamptz NOT NULL DEFAULT now(),
     UNIQUE (connection_id, subject),
     UNIQUE (user_id, connection_id)
   );

   -- Apart from role_assignments, so that keeping these in step cannot touch a role that was given by hand.
   CREATE TABLE sso_roles (
     user_id uuid,
     connection_id uuid,
     role_id uuid REFERENCES roles ON DELETE CASCADE,
     PRIMARY KEY (user_id, connection_id, role_id),
     FOREIGN KEY (user_id, connection_id) REFERENCES sso_identities (user_id, connection_id) ON DELETE CASCADE
   );
   CREATE INDEX ON sso_roles (role_id);

   CREATE OR REPLACE VIEW holdings AS
   SELECT user_id, role_id FROM role_assignments
   UNION ALL
   SELECT user_id, role_id FROM group_members JOIN group_roles USING (group_id)
   UNION ALL
   SELECT user_id, role_id FROM sso_roles;

   -- The hash is the state's until the provider has answered, and then the code's.
   CREATE TABLE sso_flows (
     hash bytea PRIMARY KEY,
     connection_id uuid NOT NULL REFERENCES sso_connections ON DELETE CASCADE,
     revision integer NOT NULL,
     code_challenge text NOT NULL,
     redirect_uri text,
     linker_id uuid REFERENCES users ON DELETE CASCADE,
     salt bytea,
     asserted jsonb,
     expires_at timestamptz NOT NULL
   );
   CREATE INDEX ON sso_flows (expires_at);

   CREATE TABLE sso_discarded_secrets (id uuid PRIMARY KEY, account_id uuid NOT NULL)

-- migration ActedBy1797652800000
ALTER TABLE audit_records ADD acted_by_id text, ADD acted_by_email text, ADD acted_by_account_id text

-- migration ActingForOthers1797653400000
CREATE TABLE delegations (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     user_email text NOT NULL,
     actor_id uuid REFERENCES users ON DELETE CASCADE,
     actor_account_id uuid,
     actor_email text NOT NULL,
     permissions text[] NOT NULL,
     note text,
     code_hash bytea NOT NULL,
     accepted_at timestamptz,
     last_exchanged_at timestamptz,
     expires_at timestamptz NOT NULL,
     ended_at timestamptz,
     end_cause text,
     ended_by text
   );
   CREATE INDEX ON delegations (account_id, id);
   CREATE INDEX ON delegations (actor_account_id, id);
   CREATE INDEX ON delegations (user_id);
   CREATE INDEX ON delegations (actor_id);
   CREATE INDEX ON delegations (actor_email);

   CREATE TABLE delegation_tokens (
     hash bytea PRIMARY KEY,
     delegation_id uuid NOT NULL REFERENCES delegations ON DELETE CASCADE,
     sign_in_id uuid NOT NULL REFERENCES sign_ins ON DELETE CASCADE,
     expires_at timestamptz NOT NULL,
     revoked_at timestamptz
   );
   CREATE INDEX ON delegation_tokens (delegation_id);
   CREATE INDEX ON delegation_tokens (sign_in_id);

   CREATE TABLE impersonations (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     user_email text NOT NULL,
     actor_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     actor_account_id uuid NOT NULL,
     actor_email text NOT NULL,
     sign_in_id uuid NOT NULL,
     permission text NOT NULL,
     reason text NOT NULL,
     hash bytea NOT NULL UNIQUE,
     expires_at timestamptz NOT NULL,
     ended_at timestamptz,
     end_cause text,
     ended_by text
   );
   CREATE INDEX ON impersonations (account_id, id);
   CREATE INDEX ON impersonations (actor_account_id, id);
   CREATE INDEX ON impersonations (user_id);
   CREATE INDEX ON impersonations (actor_id)

-- migration ChatLinks1797654000000
CREATE TABLE chat_codes (
     user_id uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
     sign_in_id uuid NOT NULL,
     hash bytea NOT NULL UNIQUE,
     scopes text[] NOT NULL,
     expires_at timestamptz NOT NULL
   );

   CREATE TABLE chat_links (
     
  id uuid PRIMARY KEY,
  account_id uuid NOT NULL,
  created_by uuid,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
     channel_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
     platform text NOT NULL,
     workspace text NOT NULL,
     sender_id text NOT NULL,
     sender_name text,
     scopes text[] NOT NULL,
     last_used_at timestamptz,
     FOREIGN KEY (created_by) REFERENCES users ON DELETE CASCADE
   );
   CREATE UNIQUE INDEX chat_links_sender ON chat_links (channel_id, platform, workspace, sender_id);
   CREATE INDEX ON chat_links (created_by, id);

   CREATE TABLE chat_tokens (
     hash bytea PRIMARY KEY,
     link_id uuid NOT NULL REFERENCES chat_links ON DELETE CASCADE,
     channel jsonb NOT NULL,
     expires_at timestamptz NOT NULL
   );
   CREATE INDEX ON chat_tokens (link_id)

-- migration Seeds1797656400000
ALTER TABLE second_factors ADD seed_name text UNIQUE, DROP seed_version;
   UPDATE second_factors SET seed_name = 'totp/' || user_id;
   ALTER TABLE second_factors ALTER seed_name SET NOT NULL;

   -- Seeds that the vault may hold and no second factor names.
   CREATE TABLE discarded_seeds (
     name text PRIMARY KEY,
     account_id uuid NOT NULL,
     destroy_at timestamptz NOT NULL
   )

-- migration Limits1797660000000
-- Null until billing has named the account's plan.
   ALTER TABLE accounts ADD COLUMN limits jsonb

-- migration RememberedConsent1797663600000
ALTER TABLE oauth_grants ADD is_remembered boolean NOT NULL DEFAULT true

-- migration TokenIssueTimes1797732000000
ALTER TABLE oauth_tokens ADD created_at timestamptz NOT NULL DEFAULT now();
   ALTER TABLE delegation_tokens ADD created_at timestamptz NOT NULL DEFAULT now()

-- migration TracedEvents1797735600000
ALTER TABLE outbox ADD traceparent text

-- migration AccountLists1797748800000
CREATE INDEX accounts_suspended ON accounts (id) WHERE suspended_at IS NOT NULL;
   
  DO $$ BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    -- Every search reads all of the pending list.
    CREATE INDEX accounts_by_name ON accounts USING gin ((lower(name)) gin_trgm_ops) WITH (gin_pending_list_limit = 128);
  EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege OR undefined_object THEN
    RAISE WARNING 'The index accounts_by_name needs the extension pg_trgm, and was not made.';
  END $$;
   
  DO $$ BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    -- Every search reads all of the pending list.
    CREATE INDEX users_by_email ON users USING gin ((email) gin_trgm_ops) WITH (gin_pending_list_limit = 128);
  EXCEPTION WHEN feature_not_supported OR undefined_file OR insufficient_privilege OR undefined_object THEN
    RAISE WARNING 'The index users_by_email needs the extension pg_trgm, and was not made.';
  END $$

-- migration RoleGains1797762600000
-- What an extension gives each system role, by the role's name.
   ALTER TABLE announced_permissions
     ADD gains jsonb NOT NULL DEFAULT '{}',
     ADD is_withdrawn boolean NOT NULL DEFAULT false

-- migration BotLinks1797762900000
ALTER TABLE chat_links
     ALTER channel_id DROP NOT NULL,
     ADD extension text,
     ADD bot_key text,
     ADD bot_name text,
     ADD CHECK ((channel_id IS NULL) = (extension IS NOT NULL AND bot_key IS NOT NULL));
   CREATE UNIQUE INDEX chat_links_bot_sender ON chat_links (account_id, extension, bot_key, platform, workspace, sender_id);

   ALTER TABLE chat_tokens ALTER channel DROP NOT NULL
