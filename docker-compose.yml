# Retinue on one machine, with a container for each service. See docs/containers.md.
#   docker compose up --detach
#   docker compose run --rm password

x-build: &build
  context: .
  dockerfile: deploy/images/Dockerfile

x-confined: &confined
  user: '65532:65532'
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  logging: &logging
    driver: json-file
    options: { max-size: 10m, max-file: '3' }

x-service: &service
  <<: *confined
  restart: unless-stopped
  stop_grace_period: 30s
  # The servers are named too, so that they stop after the services.
  depends_on:
    postgres: { condition: service_healthy }
    nats: { condition: service_healthy }
    redis: { condition: service_healthy }
    broker: { condition: service_completed_successfully }
    databases: { condition: service_completed_successfully }

# A name with no value is passed on from your shell or from .env, if it is set there.
x-settings: &settings
  NATS_URL_FILE: /run/credentials/NATS_URL
  RETINUE_PUBLIC_URL: ${RETINUE_PUBLIC_URL:-http://127.0.0.1:7400}
  RETINUE_BILLING:
  RETINUE_EGRESS_ALLOW:
  OTEL_EXPORTER_OTLP_ENDPOINT:
  LOG_LEVEL:

x-after-credentials: &after-credentials
  credentials: { condition: service_completed_successfully }

x-often: &often
  interval: 5s
  timeout: 5s
  start_period: 2m

services:
  gateway:
    <<: *service
    build: { <<: *build, target: gateway }
    ports: ['${RETINUE_LISTEN:-127.0.0.1:7400}:7400']
    volumes: ['gateway-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      RETINUE_TRUSTED_PROXIES:

  identity:
    <<: *service
    build: { <<: *build, target: identity }
    volumes: ['identity-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL
      RETINUE_ADMIN_PASSWORD_FILE: /run/credentials/RETINUE_ADMIN_PASSWORD
      RETINUE_ADMIN_EMAIL:
      SMTP_URL:
      SMTP_FROM:

  billing:
    <<: *service
    build: { <<: *build, target: billing }
    volumes: ['billing-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL
      STRIPE_SECRET_KEY:
      STRIPE_WEBHOOK_SECRET:

  secrets:
    <<: *service
    build: { <<: *build, target: secrets }
    volumes: ['secrets-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL
      RETINUE_ROOT_KEY_FILE: /run/credentials/RETINUE_ROOT_KEY

  orchestrator:
    <<: *service
    build: { <<: *build, target: orchestrator }
    volumes: ['orchestrator-credentials:/run/credentials:ro', 'workspaces:/data']
    tmpfs: ['/tmp:exec,mode=1777,size=2g']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL
      REDIS_URL_FILE: /run/credentials/REDIS_URL
      LLM_API_BASE:
      LLM_API_KEY:
      LLM_MODEL:
      LLM_INPUT_PRICE:
      LLM_OUTPUT_PRICE:

  # The two extensions. To leave one out, add `--scale content=0`.
  content:
    <<: *service
    build: { <<: *build, target: content }
    volumes: ['content-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL

  channels:
    <<: *service
    build: { <<: *build, target: channels }
    volumes: ['channels-credentials:/run/credentials:ro']
    environment:
      <<: *settings
      DATABASE_URL_FILE: /run/credentials/DATABASE_URL
      RETINUE_GATEWAY_URL: http://gateway:7400

  # Its own script starts as root, reads the password and becomes the user postgres.
  postgres:
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    stop_grace_period: 1m
    security_opt: ['no-new-privileges:true']
    logging: *logging
    shm_size: 256m
    depends_on: *after-credentials
    volumes: ['postgres-credentials:/run/credentials:ro', 'postgres:/var/lib/postgresql']
    environment:
      POSTGRES_PASSWORD_FILE: /run/credentials/POSTGRES_PASSWORD
    # Over TCP, because the server that makes the first database listens only on a socket.
    healthcheck: { <<: *often, test: [CMD, pg_isready, --host, 127.0.0.1, --username, postgres] }

  nats:
    <<: *confined
    image: nats:2.11-alpine
    restart: unless-stopped
    depends_on: *after-credentials
    entrypoint: [nats-server, --config, /run/credentials/nats.conf, --http_port, '8222']
    volumes: ['nats-credentials:/run/credentials:ro', 'nats:/data:nocopy']
    healthcheck: { <<: *often, test: [CMD, wget, -q, -O, '-', 'http://127.0.0.1:8222/healthz'] }

  redis:
    <<: *confined
    image: redis:8-alpine
    restart: unless-stopped
    depends_on: *after-credentials
    entrypoint: [redis-server, /run/credentials/redis.conf]
    volumes: ['redis-credentials:/run/credentials:ro']
    healthcheck:
      <<: *often
      test: [CMD-SHELL, 'REDISCLI_AUTH=$$(cat /run/credentials/REDIS_PASSWORD) redis-cli ping | grep PONG']

  # The next three run at every start, change only what is missing, and exit.
  credentials:
    <<: *confined
    build: { <<: *build, target: setup }
    network_mode: none
    command: files --out /credentials --postgres postgres:5432 --nats nats:4222 --redis redis:6379 --add-extensions all
    volumes:
      - other-credentials:/credentials
      - gateway-credentials:/credentials/gateway
      - identity-credentials:/credentials/identity
      - billing-credentials:/credentials/billing
      - secrets-credentials:/credentials/secrets
      - orchestrator-credentials:/credentials/orchestrator
      - content-credentials:/credentials/content
      - channels-credentials:/credentials/channels
      - setup-credentials:/credentials/setup
      - postgres-credentials:/credentials/postgres
      - nats-credentials:/credentials/nats
      - redis-credentials:/credentials/redis
      # Mounted here first, a new volume gets an owner that lets NATS run without root.
      - nats:/data

  databases:
    <<: *confined
    image: pgvector/pgvector:pg18
    depends_on:
      postgres: { condition: service_healthy }
    volumes: ['postgres-credentials:/run/credentials:ro']
    working_dir: /run/credentials
    entrypoint: [sh, -c, 'PGPASSWORD=$$(cat POSTGRES_PASSWORD) exec psql -q -h postgres -U postgres -f init.sql']

  broker:
    <<: *confined
    build: { <<: *build, target: setup }
    depends_on:
      nats: { condition: service_healthy }
    command: broker --settings /run/credentials
    volumes: ['setup-credentials:/run/credentials:ro']
    environment:
      NATS_URL_FILE: /run/credentials/NATS_URL

  # Prints the first administrator's first password, and keeps it out of the logs.
  password:
    <<: *confined
    build: { <<: *build, target: setup }
    profiles: [on-request]
    network_mode: none
    logging: { driver: none }
    volumes: ['identity-credentials:/run/credentials:ro']
    entrypoint: [node, --print, "fs.readFileSync('/run/credentials/RETINUE_ADMIN_PASSWORD', 'utf8')"]

volumes:
  postgres:
  nats:
  workspaces:
  gateway-credentials:
  identity-credentials:
  billing-credentials:
  secrets-credentials:
  orchestrator-credentials:
  content-credentials:
  channels-credentials:
  setup-credentials:
  postgres-credentials:
  nats-credentials:
  redis-credentials:
  other-credentials:
