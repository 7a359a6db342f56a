"""Private PostgreSQL and Redis servers on loopback, each with a port and a data folder of its own."""

import os
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg
import redis

from ...models.errors import CannotStart
from .programs import as_postgres_user, find_postgres, find_redis

HOST = "127.0.0.1"
START_SECONDS = 120
STOP_SECONDS = 60


def free_port() -> int:
    """One that the system gives to nobody else for the next minute, though a server may ask for it by number.

    That is so because the end that closes a connection first stays in TIME_WAIT.
    """
    with socket.create_server((HOST, 0)) as probe, socket.create_connection(probe.getsockname()):
        probe.accept()[0].close()
        return probe.getsockname()[1]


class Service:
    """A process in a group of its own, with its output in a log."""

    stop_signal = signal.SIGTERM

    def __init__(self, name: str, log: Path) -> None:
        self.name, self.log = name, log
        self.process: subprocess.Popen[Any] | None = None

    def launch(self, command: Sequence[str | Path], ready: Callable[[], bool] = lambda: True, **how: Any) -> None:
        with self.log.open("ab") as log:
            quiet = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, "start_new_session": True}
            self.process = subprocess.Popen(command, **quiet, **how)
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            self.check()
            if time.monotonic() > deadline:
                raise CannotStart(f"{self.name} did not start in {START_SECONDS} s: see {self.log}.")
            time.sleep(0.05)

    def check(self) -> None:
        if self.process and self.process.poll() is not None:
            last = self.log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise CannotStart(f"{self.name} has stopped ({last}): see {self.log}.")

    def stop(self, how: signal.Signals | None = None) -> None:
        if self.process and self.process.poll() is None:
            self.process.send_signal(how or self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(STOP_SECONDS)
        self.kill()

    def kill(self) -> None:
        """The whole group, at once."""
        if self.process and self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Redis(Service):
    def __init__(self, folder: Path, port: int, password: str, durable: bool = True) -> None:
        super().__init__("Redis", folder / "redis.log")
        self.url = f"redis://:{password}@{HOST}:{port}/0"
        self._folder = folder / "redis"
        self._settings = {"bind": HOST, "port": port, "requirepass": password, "save": '""'}
        self._settings["appendonly"] = "yes" if durable else "no"

    def start(self) -> None:
        self._folder.mkdir(mode=0o700, exist_ok=True)
        (self._folder / "redis.conf").write_text("".join(f"{name} {value}\n" for name, value in self._settings.items()))
        self.launch([find_redis(), "./redis.conf"], self._answers, cwd=self._folder)

    def _answers(self) -> bool:
        with suppress(redis.RedisError), redis.Redis.from_url(self.url, socket_timeout=5) as client:
            return bool(client.ping())
        return False


class Postgres(Service):
    """Root runs it as `nobody`, who must then be able to reach the folder."""

    stop_signal = signal.SIGINT  # SIGTERM would wait for every client to leave

    def __init__(self, folder: Path, port: int, password: str, settings: Mapping[str, str] | None = None) -> None:
        super().__init__("PostgreSQL", folder / "postgres.log")
        self._folder, self._port, self._password = folder.absolute() / "postgres", port, password
        self._settings = {"listen_addresses": HOST, "port": port, "unix_socket_directories": "", **(settings or {})}
        self._user = as_postgres_user()

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://formmill:{self._password}@{HOST}:{self._port}/{database}"

    def start(self) -> None:
        data = self._folder / "data"
        programs = find_postgres(data)
        self._folder.mkdir(mode=0o700, exist_ok=True)
        self._hand_over(self._folder)
        if subprocess.run(["test", "-w", self._folder], **self._user).returncode:
            raise CannotStart(f"PostgreSQL runs as `nobody` for root, and cannot reach {self._folder}: choose another.")
        if not (data / "PG_VERSION").exists():
            self._initialise(programs, data)
        flags = [f"--{name}={value}" for name, value in self._settings.items()]
        self.launch([programs / "postgres", "-D", data, *flags], self._answers, **self._user)

    def _initialise(self, programs: Path, data: Path) -> None:
        with tempfile.NamedTemporaryFile("w", dir=self._folder) as password:
            print(self._password, file=password, flush=True)
            self._hand_over(Path(password.name))
            flags = ["-U", "formmill", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--pwfile", password.name]
            flags += ["--no-sync"] if self._settings.get("fsync") == "off" else []
            done = subprocess.run(
                [programs / "initdb", "-D", data, *flags], capture_output=True, text=True, **self._user
            )
        if done.returncode:
            raise CannotStart(f"PostgreSQL cannot make its files in {data}: {' '.join(done.stderr.split())}")

    def _hand_over(self, path: Path) -> None:
        if "user" in self._user:
            os.lchown(path, self._user["user"], self._user["group"])

    def _answers(self) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(self.url(), connect_timeout=5):
            return True
        return False
