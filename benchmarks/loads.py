"""What the benchmarks of `run` and the cluster share: private servers, and the cost of processes."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from formmill.orchestrator.cluster.servers import Postgres, Redis, Service, free_port
from formmill.storage.database import connect, upgrade

FORMMILL = (sys.executable, "-m", "formmill.orchestrator.cli")


@dataclass(frozen=True)
class Servers:
    folder: Path
    postgres: Postgres
    redis: Redis

    @property
    def env(self) -> dict[str, str]:
        return os.environ | {"FORMMILL_DATABASE_URL": self.postgres.url(), "FORMMILL_BROKER_URL": self.redis.url}


@dataclass(frozen=True)
class Cost:
    wall: float  # seconds
    cpu: float


@contextmanager
def servers() -> Iterator[Servers]:
    """As in production: PostgreSQL syncs each commit, and Redis keeps its append-only file."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="formmill-benchmark-")))
        folder.chmod(0o711)
        postgres = Postgres(folder, free_port(), secrets.token_hex(8), {"max_wal_size": "4GB"})
        redis = Redis(folder, free_port(), secrets.token_hex(8))
        for server in (postgres, redis):
            stack.callback(server.stop)
            server.start()
        upgrade(connect(postgres.url()))
        yield Servers(folder, postgres, redis)


def timed(*arguments: object, env: dict[str, str] | None = None) -> Cost:
    """The cost of one formmill command, with all its processes."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run([*FORMMILL, *map(str, arguments)], env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - start, cpu)


def cpu_so_far(*services: Service) -> float:
    """Seconds, of their processes living and dead."""
    total = 0.0
    for top in (psutil.Process(service.process.pid) for service in services if service.process):
        for process in (top, *top.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += sum(process.cpu_times()[:4])
    return total
