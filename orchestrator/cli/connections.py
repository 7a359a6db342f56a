"""Reaches the database and the broker that a command is pointed at, or says in one line why not."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ...models.errors import CannotStart

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from ...storage.batches import Batch
    from ...workers.tasks import Broker


def require_database_url(url: str | None) -> str:
    if not url:
        raise CannotStart("No database is set: set FORMMILL_DATABASE_URL to postgresql://user:password@host/name.")
    return url


@contextmanager
def cluster_database(url: str | None, worker_idle_seconds: float | None = None) -> Iterator["Engine"]:
    """The database, checked. If it fails later on, that too becomes one line."""
    from ...storage.database import explained, open_database, open_folder

    url = require_database_url(url)
    folder = "://" not in url and os.path.isdir(url)  # noqa: PTH112 (an empty or overlong name must not raise)
    database = open_folder(Path(url)) if folder else open_database(url, worker_idle_seconds)
    try:
        with explained(database):
            yield database
    finally:
        database.dispose()


def cluster_broker(url: str | None) -> "Broker":
    if not url:
        raise CannotStart("No broker is set: set FORMMILL_BROKER_URL to redis://:password@host:6379/0.")
    from ...workers.tasks import Broker

    broker = Broker(url)
    broker.check()
    return broker


def find_batch(database: "Engine", batch_id: str) -> "Batch":
    from ...storage.batches import get_batch

    if batch := get_batch(database, batch_id):
        return batch
    raise CannotStart(f"There is no batch {batch_id}: `formmill status` lists them.")
