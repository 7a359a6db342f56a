# A scanning centre on one host. Copy deploy/example.env to .env and fill it in, then:
#   docker compose up --detach --scale worker=4
name: formmill

x-formmill: &formmill
  image: formmill
  pull_policy: never
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-servers: &servers
  FORMMILL_DATABASE_URL: postgresql://formmill:${POSTGRES_PASSWORD:?set it in .env}@postgres/formmill
  FORMMILL_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0

x-ready: &ready
  migrate: {condition: service_completed_successfully}
  redis: {condition: service_healthy}

x-often: &often
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 30s

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    command: [postgres, -c, max_connections=300, -c, max_wal_size=4GB]
    shm_size: 256mb
    environment:
      POSTGRES_USER: formmill
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:${POSTGRES_PORT:-15432}:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *often
      # Over TCP: while it first sets itself up, the image runs a server that listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, formmill]

  redis:
    image: redis:7.2
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:${REDIS_PORT:-16379}:6379"]
    volumes: ["redis:/data"]
    healthcheck:
      <<: *often
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]

  migrate:
    <<: *formmill
    build: {context: ., dockerfile: deploy/Dockerfile}
    pull_policy: build
    restart: "no"
    command: [db, upgrade]
    environment: *servers
    depends_on:
      postgres: {condition: service_healthy}

  worker:
    <<: *formmill
    command: [worker, --concurrency, "1", --alive-file, /tmp/alive]
    environment:
      <<: *servers
      FORMMILL_LEASE_SECONDS: ${FORMMILL_LEASE_SECONDS:-60}
    depends_on: *ready
    stop_grace_period: 330s # longer than a stage may take
    healthcheck:
      <<: *often
      test: [CMD-SHELL, "find /tmp/alive -mmin -1 | grep -q alive"]

  serve:
    <<: *formmill
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *servers
      FORMMILL_API_TOKEN: ${FORMMILL_API_TOKEN:?set it in .env}
      FORMMILL_ALLOWED_HOSTS: ${FORMMILL_ALLOWED_HOSTS:-localhost,127.0.0.1}
      FORMMILL_WEBHOOK_URL: ${FORMMILL_WEBHOOK_URL:-}
      FORMMILL_WEBHOOK_SECRET: ${FORMMILL_WEBHOOK_SECRET:-}
    depends_on: *ready
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz')"]

  flower:
    <<: *formmill
    command: [flower, --host, 0.0.0.0, --port, "5555"]
    environment:
      FORMMILL_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
      FORMMILL_FLOWER_PASSWORD: ${FORMMILL_FLOWER_PASSWORD:?set it in .env}
    depends_on: *ready
    ports: ["127.0.0.1:5555:5555"]
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:5555/healthcheck')"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    secrets: [api_token]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/healthy"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    depends_on:
      prometheus: {condition: service_healthy}
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

secrets:
  api_token: {environment: FORMMILL_API_TOKEN}

volumes:
  postgres:
  redis:
  prometheus:
  grafana:
