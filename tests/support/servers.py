"""Real PostgreSQL, Redis and workers, started by the tests on free loopback ports.

One PostgreSQL server serves a session, with a new database for each test. Redis is quick, so each cluster has its own.
"""

import json
import secrets
import shutil
import signal
from pathlib import Path

import psycopg
import pytest
from support.commands import FAULTY, FORMMILL, clean_environment, formmill, wait_for
from support.programs import reachable_folder, require

from formmill.models.options import Options
from formmill.orchestrator.cluster.programs import find_postgres, find_redis
from formmill.orchestrator.cluster.servers import Postgres, Redis, Service, free_port
from formmill.orchestrator.intake import find_inputs, upload_files
from formmill.storage.batches import get_batch
from formmill.storage.database import connect, open_database, open_folder, upgrade
from formmill.storage.dispatch import dispatch
from formmill.storage.uploads import store_batch
from formmill.workers.tasks import Broker

QUICK = {"fsync": "off", "shared_buffers": "32MB", "max_wal_size": "64MB", "min_wal_size": "32MB"}
MEMORY, MEMORY_BYTES = Path("/dev/shm"), 2 << 30


@pytest.fixture(scope="session")
def postgres():
    require(find_postgres)
    with reachable_folder(in_memory()) as folder:
        server = Postgres(folder, free_port(), secrets.token_hex(8), QUICK)
        try:
            server.start()
            administer(server, "CREATE DATABASE migrated")
            upgrade(template := connect(server.url("migrated")))
            template.dispose()
            yield server
        finally:
            server.stop(signal.SIGQUIT)


def in_memory():
    """A database is 300 files, and some disks take seconds to make and delete as many."""
    return MEMORY if MEMORY.is_dir() and shutil.disk_usage(MEMORY).free > MEMORY_BYTES else None


def administer(server, statement):
    with psycopg.connect(server.url(), autocommit=True) as connection:
        connection.execute(statement)


def new_database(server, template="template0"):
    name = f"test_{secrets.token_hex(4)}"
    administer(server, f"CREATE DATABASE {name} TEMPLATE {template}")
    return server.url(name)


@pytest.fixture
def postgres_url(postgres):
    """An empty database with formmill's tables."""
    url = new_database(postgres, "migrated")
    yield url
    administer(postgres, f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    """An engine on empty tables, once for each kind of database."""
    if request.param == "sqlite":
        engine = open_folder(tmp_path, create=True)
    else:
        engine = open_database(request.getfixturevalue("postgres_url"))
    yield engine
    engine.dispose()


@pytest.fixture
def cluster(postgres_url, tmp_path):
    """A database and a broker. It has no worker until the test starts one."""
    require(find_redis)
    started = Cluster(postgres_url, tmp_path / "cluster")
    try:
        started.redis.start()
        yield started
    finally:
        started.close()


class Cluster:
    def __init__(self, database_url, folder):
        folder.mkdir()
        self.folder, self.database = folder, open_database(database_url)
        self.redis = Redis(folder, free_port(), secrets.token_hex(8), durable=False)
        self.broker, self.services = Broker(self.redis.url), [self.redis]
        self.env = clean_environment(
            FORMMILL_DATABASE_URL=database_url, FORMMILL_BROKER_URL=self.redis.url, FORMMILL_LEASE_SECONDS="60"
        )

    def formmill(self, *arguments, expect=0, **env):
        return formmill(*arguments, expect=expect, env=self.env | env)

    def submit(self, *paths):
        """As `formmill submit --no-read` does, without the time that a command takes to start."""
        uploads, options = upload_files(find_inputs(paths).files), Options(read=False).model_dump_json()
        batch_id = store_batch(self.database, uploads, options, name="post", origin="submit").batch_id
        dispatch(self.database, self.broker)
        return batch_id

    def start(self, *arguments, faults=None, **env):
        """A command that goes on running until the test ends. Its output is in `.log`."""
        service = Service(arguments[0], self.folder / f"{arguments[0]}-{len(self.services)}.log")
        self.services.append(service)
        program = (*FAULTY, faults.folder) if faults else FORMMILL
        service.launch([*program, *map(str, arguments)], env=self.env | env, cwd=self.folder)
        return service

    def start_worker(self, *flags, faults=None, **env):
        """One process, unless the flags say otherwise. It may not be ready yet: see `ready`."""
        return self.start("worker", "--concurrency", "1", *flags, faults=faults, **env)

    def ready(self, worker):
        wait_for(lambda: worker.check() or "is ready" in worker.log.read_text(), "the worker to be ready")
        return worker

    def wait(self, batch_id):
        """The batch's counts, once it has ended."""
        wait_for(lambda: get_batch(self.database, batch_id).finished_at, f"batch {batch_id} to end")
        return get_batch(self.database, batch_id).counts

    def status(self, batch_id):
        return json.loads(self.formmill("status", batch_id, "--json").stdout)

    def close(self):
        for service in reversed(self.services):
            service.kill()
            print(f"--- {service.log.name}\n{service.log.read_text(errors='replace')[-3000:]}")  # shown on a failure
        self.database.dispose()
