# docs/operations.md has the steps: a password in .env, a first key, then `docker compose up`.
x-node: &node
  build: .
  restart: unless-stopped
  init: true
  stop_grace_period: 30s
  environment:
    NASHGRID_DATABASE_URL: postgresql://nashgrid@postgres/nashgrid
    # Apart from the URL, the password needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    # A name without a value takes the one in .env or the shell, if there is one.
    NASHGRID_WORKERS:
    NASHGRID_HELPERS:
    NASHGRID_READY_HELPERS:
    NASHGRID_NO_AUTH:
    NASHGRID_ROOT_PATH:
    NASHGRID_CALLBACK_HOSTS:
    NASHGRID_CALLBACK_RETRY_SECONDS:
    NASHGRID_SHUTDOWN_SECONDS:
    NASHGRID_STALL_SECONDS:
    NASHGRID_LOG_LEVEL:
    NASHGRID_MAX_BODY_MB:
    NASHGRID_MAX_WAITING_MB:
    NASHGRID_MAX_HELPER_SECONDS:
    NASHGRID_MAX_CELLS:
    NASHGRID_MAX_MARKET_CELLS:
    NASHGRID_MAX_GRID_PROFILES:
    NASHGRID_MAX_SWEEP_POINTS:
    NASHGRID_MAX_SWEEP_MB:
    NASHGRID_MAX_UPLOAD_CELLS:
    NASHGRID_MAX_UNPACKED_MB:
    NASHGRID_MAX_UNFINISHED_RUNS:
    NASHGRID_MAX_MEMORY_MB:
  depends_on:
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: nashgrid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres-data:/var/lib/postgresql
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "nashgrid"]
      interval: 3s
      retries: 20

  api:
    <<: *node
    command: ["serve", "--host", "0.0.0.0", "--workers", "0"]
    ports:
      - "${NASHGRID_PUBLISH:-127.0.0.1:8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/healthz').raise_for_status()"]
      interval: 10s
      start_period: 60s

  worker:
    <<: *node
    command: ["worker", "--workers", "${NASHGRID_WORKERS:-2}", "--alive-file", "/data/alive"]
    healthcheck:
      test: ["CMD-SHELL", "find /data/alive -mmin -1 | grep -q ."]
      interval: 10s
      start_period: 120s

volumes:
  postgres-data:
