"""Starts the servers, a worker, `serve` and Flower, and stops them all when one stops or when it is told to."""

import os
import secrets
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from ...models.errors import CannotStart
from ...storage.database import connect, upgrade
from .servers import HOST, Postgres, Redis, Service, free_port

SETTINGS = "settings.env"
FORMMILL = (sys.executable, "-m", f"{__name__.rpartition('.cluster.')[0]}.cli")


def run_cluster(folder: Path, workers: int, port: int, flower_port: int, say: Callable[[str], None]) -> None:
    settings = _settings(folder)
    database, broker = (urlsplit(settings[f"FORMMILL_{name}_URL"]) for name in ("DATABASE", "BROKER"))
    ports = {"with --port": [port], "with --flower-port": [flower_port]}
    ports[f"in {folder / SETTINGS}"] = [database.port or 0, broker.port or 0]
    for where, wanted in ports.items():
        for taken in filter(_taken, wanted):
            raise CannotStart(f"Port {taken} is in use. If this cluster is not running already, set another {where}.")
    postgres = Postgres(
        folder, database.port or 0, database.password or "", {"max_connections": str(2 * workers + 100)}
    )
    redis = Redis(folder, broker.port or 0, broker.password or "")
    commands = {
        "worker": (["--concurrency", str(workers)], lambda: True),
        "serve": (["--port", str(port)], partial(_listening, port)),
        "flower": (["--port", str(flower_port)], partial(_listening, flower_port)),
    }
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as running:
        services: list[Service] = [postgres, redis]
        for server in (postgres, redis):
            running.callback(server.stop)
            server.start()
        upgrade(engine := connect(postgres.url()))
        engine.dispose()
        for name, (flags, ready) in commands.items():
            services.append(service := Service(f"formmill {name}", folder / f"{name}.log"))
            running.callback(service.stop)
            service.launch([*FORMMILL, name, *flags], ready, env=os.environ | settings)
        say(f"Review screen and API: http://{HOST}:{port}   Flower: http://{HOST}:{flower_port} (user formmill)")
        say(
            f"The token and passwords are in {folder / SETTINGS}. Load it in another shell to submit. Ctrl-C stops all."
        )
        while True:
            for service in services:
                service.check()
            time.sleep(1)


def _settings(folder: Path) -> dict[str, str]:
    """Made at the first start and kept, in a file that a shell can load."""
    path = folder / SETTINGS
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            made = {
                "DATABASE_URL": Postgres(folder, free_port(), secrets.token_hex(16)).url(),
                "BROKER_URL": Redis(folder, free_port(), secrets.token_hex(16)).url,
                "API_TOKEN": secrets.token_hex(16),
                "FLOWER_PASSWORD": secrets.token_hex(16),
            }
            path.touch(mode=0o600)
            path.write_text("".join(f"export FORMMILL_{name}={value}\n" for name, value in made.items()))
        pairs = (line.removeprefix("export ").partition("=") for line in path.read_text().splitlines())
        return {name: value for name, equals, value in pairs if equals and not name.startswith("#")}
    except OSError as error:
        raise CannotStart(f"Cannot keep a cluster in {folder}: {error.strerror}. Choose another folder.") from error


def _taken(port: int) -> bool:
    with suppress(OSError), socket.create_server((HOST, port)):
        return False
    return True


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
